//! Proof that the core needs no `std`: if anything brought it in, its panic handler would clash
//! with this one.
#![no_std]

/// Whether `content` survives a round trip.
pub fn round_trips(content: &[u8]) -> bool {
    switchback::decompress(&switchback::compress(content)).is_ok_and(|back| back == content)
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
