//! What the process was started with, where `std` hides it. All of the command's `unsafe` is here.
#![allow(unsafe_code)]

use std::sync::atomic::{AtomicBool, Ordering};

/// Standard input or output, by the number of its descriptor.
#[derive(Clone, Copy, Debug)]
pub enum Standard {
    Input = 0,
    Output = 1,
}

static WAS_CLOSED: [AtomicBool; 2] = [const { AtomicBool::new(false) }; 2];

impl Standard {
    /// Whether it was closed when the process started. That can be seen on Linux and macOS.
    pub fn was_closed(self) -> bool {
        WAS_CLOSED[self as usize].load(Ordering::Relaxed)
    }
}

// Before `main`, Rust's runtime opens the null device in place of a closed standard descriptor. The
// loader's list of initialisers runs before that.
// SAFETY: both sections hold pointers to C functions, and this one needs nothing of the runtime.
#[cfg(any(target_os = "linux", target_os = "macos"))]
#[cfg_attr(target_os = "linux", unsafe(link_section = ".init_array"))]
#[cfg_attr(target_os = "macos", unsafe(link_section = "__DATA,__mod_init_func"))]
#[used]
static BEFORE_MAIN: extern "C" fn() = {
    extern "C" fn note_closed_descriptors() {
        for (descriptor, was_closed) in (0..).zip(&WAS_CLOSED) {
            // SAFETY: `F_GETFD` takes no pointer and changes nothing, whatever the descriptor.
            let flags = unsafe { libc::fcntl(descriptor, libc::F_GETFD) };
            was_closed.store(flags == -1, Ordering::Relaxed);
        }
    }
    note_closed_descriptors
};

/// Whether `signal` is ignored, as `nohup` leaves SIGHUP and a shell leaves SIGINT for a job in the
/// background. A handler would undo that.
#[cfg(unix)]
pub fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`. Given no new action, the call only fills in the old.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
