//! `least-squares.md`.

/// A vector, of which the first L lanes are used.
pub type Vector = [f32; 32];

pub const ZEROS: Vector = [0.0; 32];

pub fn dot(lanes: usize, a: &Vector, b: &Vector) -> f32 {
    let mut x = [0.0; 8];
    for i in 0..lanes {
        x[i % 8] = if i < 8 { a[i] * b[i] } else { x[i % 8] + a[i] * b[i] };
    }
    ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]))
}

/// The sums have one vector for each of the L rows.
pub fn accumulate(sums: &mut [Vector], decay: f32, observations: &[Vector]) {
    for r in 0..sums.len() {
        for c in r..sums.len() {
            let mut fresh = 1e-12;
            for x in observations {
                fresh += x[r] * x[c];
            }
            sums[r][c] = sums[r][c] * decay + fresh;
        }
    }
}

pub fn solve(sums: &[Vector], factor: f32, strength: f32, center: &Vector) -> Vector {
    let target = sums.len() - 1;
    let (mut u, mut v) = (sums.to_vec(), sums.to_vec());
    for t in 0..target {
        u[t][t] = u[t][t] * factor + strength;
        u[t][target] += strength * center[t];
        for a in 0..t {
            for c in t..target + 1 {
                u[t][c] -= v[a][c] * u[a][t];
            }
        }
        let inverse = if u[t][t] > 1e-6 { 1.0 / u[t][t] } else { 0.0 };
        for c in t..target + 1 {
            v[t][c] = u[t][c] * inverse;
        }
    }
    let mut w = ZEROS;
    for t in (0..target).rev() {
        w[t] = v[t][target];
        for c in (t + 1..target).rev() {
            w[t] -= v[t][c] * w[c];
        }
    }
    w
}
