//! Keeping the host's floating-point mode away from the models.
//!
//! Rust assumes the default mode. A host that flushes subnormals or rounds another way gets its own
//! mode back when the call returns.

/// While it lives, the thread's floats are in IEEE 754's default mode.
pub(crate) struct DefaultFloatMode {
    host: register::Word,
}

impl DefaultFloatMode {
    pub fn enter() -> Self {
        let host = register::read();
        if host & register::CONTROL != register::DEFAULT {
            register::write(register::DEFAULT);
        }
        Self { host }
    }
}

impl Drop for DefaultFloatMode {
    fn drop(&mut self) {
        if self.host & register::CONTROL != register::DEFAULT {
            register::write(self.host);
        }
    }
}

/// MXCSR. Its low six bits only record exceptions.
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod register {
    use std::arch::asm;

    pub(super) type Word = u32;
    pub(super) const CONTROL: Word = !0x3f;
    pub(super) const DEFAULT: Word = 0x1f80;

    pub(super) fn read() -> Word {
        let mut word = 0;
        // SAFETY: the instruction writes four bytes, to `word`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut word, options(nostack)) };
        word
    }

    pub(super) fn write(word: Word) {
        // SAFETY: `word` is the default or was read from the register, so it has no reserved bit.
        // The host's mode holds only outside the guard, where no Rust code computes with floats.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const word, options(nostack)) };
    }
}

/// FPCR.
#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    pub(super) type Word = u64;
    pub(super) const CONTROL: Word = !0;
    pub(super) const DEFAULT: Word = 0;

    pub(super) fn read() -> Word {
        let word;
        // SAFETY: the register may be read at any privilege, and that has no effect.
        unsafe { asm!("mrs {}, fpcr", out(reg) word, options(nostack)) };
        word
    }

    pub(super) fn write(word: Word) {
        // SAFETY: `word` is the default or was read from the register. The host's mode holds only
        // outside the guard, where no Rust code computes with floats.
        unsafe { asm!("msr fpcr, {}", in(reg) word, options(nostack)) };
    }
}

/// WebAssembly has no modes. Elsewhere the library itself refuses a mode that would change a byte.
#[cfg(not(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub(super) type Word = u8;
    pub(super) const CONTROL: Word = !0;
    pub(super) const DEFAULT: Word = 0;

    pub(super) fn read() -> Word {
        DEFAULT
    }

    pub(super) fn write(_: Word) {}
}
