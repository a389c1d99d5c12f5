#!/bin/sh
# A real client through the real tunnel: redis-benchmark, both ends of the tunnel and redis-server,
# all on loopback. It needs Debian's redis-server and redis-tools.
#
#     cargo build --release --features cli && benches/redis.sh
#
# SWITCHBACK names another binary, and REDIS_PORT another free port for the server.
set -eu
switchback=${SWITCHBACK:-$(dirname "$0")/../target/release/switchback}
redis_port=${REDIS_PORT:-16379}
work=$(mktemp -d)
started=
trap 'kill $started 2>/dev/null || true; wait; rm -r "$work"' EXIT
trap 'exit 1' INT TERM

# Waits until the process that was started last has written some words to its log.
await() {
    until grep -q "$2" "$1"; do
        kill -0 $! 2>/dev/null || { cat "$1" >&2; exit 1; }
        sleep 0.05
    done
}

# Starts an end of the tunnel towards $port, and leaves its own port there.
start_end() {
    log=$work/$1
    shift
    : >"$log"
    "$switchback" -v --listen 127.0.0.1:0 --to "127.0.0.1:$port" "$@" 2>"$log" &
    started="$started $!"
    await "$log" "listening on"
    port=$(sed -n 's/.*listening on .*://p' "$log")
}

# Operations a second at $port: as many SETs as GETs, of 100,000 keys, on one connection for each.
speed() {
    redis-benchmark -h 127.0.0.1 -p "$port" -c 1 -P "$pipeline" -n "$requests" -r 100000 -t set,get --csv |
        awk -F'"' '$2 == "SET" || $2 == "GET" { time += 1 / $4 } END { printf "%.0f", 2 / time }'
}

# Bytes an operation in both directions, from this word of the entrance's last report.
bytes() {
    awk -v word="$1" -v operations=$((2 * requests)) \
        '/in all:/ { printf "%.1f", $word / operations }' "$work/entrance"
}

: >"$work/redis"
redis-server --bind 127.0.0.1 --port "$redis_port" --save "" --dir "$work" >"$work/redis" &
redis=$!
started=$redis
await "$work/redis" "Ready to accept"

row() { printf '%-10s %-10s %14s %20s\n' "$@"; }
row pipeline tunnel operations/s bytes/operation
for load in 1:20000 64:500000; do
    pipeline=${load%:*} requests=${load#*:}
    for effort in adaptive fast normal; do
        port=$redis_port
        start_end exit -d --effort $effort
        start_end entrance --effort $effort
        rate=$(speed)
        ends=${started#"$redis"}
        kill $ends
        wait $ends
        started=$redis
        row "$pipeline" $effort "$rate" "$(bytes 7)"
    done
    port=$redis_port
    row "$pipeline" none "$(speed)" "$(bytes 4)"
done
