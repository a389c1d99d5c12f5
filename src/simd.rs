//! The choice of vector instructions, and the few operations that need intrinsics to be fast.
//!
//! Code that is generic over [`Simd`] must be `#[inline(always)]` all the way up to a
//! [`vectorized!`] block or a `simd.vectorize(..)` call, or it is compiled without the features.

use fearless_simd::{Level, i16x16, prelude::*, u16x16};

/// The best level that can be shown to work: detected with `std`, else what the target promises.
#[inline]
pub(crate) fn level() -> Level {
    #[cfg(feature = "std")]
    return Level::new();
    #[cfg(not(feature = "std"))]
    return Level::baseline();
}

/// Whether the target itself promises all that the AVX2 level needs, as x86-64-v3 does.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(crate) const ALWAYS_AVX2: bool = cfg!(all(
    target_feature = "avx2",
    target_feature = "bmi1",
    target_feature = "bmi2",
    target_feature = "cmpxchg16b",
    target_feature = "f16c",
    target_feature = "fma",
    target_feature = "fxsr",
    target_feature = "lzcnt",
    target_feature = "movbe",
    target_feature = "popcnt",
    target_feature = "xsave"
));

/// Evaluates an expression with a [`Simd`] token for this processor.
///
/// x86-64 gets two copies of it, AVX2 and SSE2, where `dispatch!` would make four: the models are
/// large, and none has a use for vectors wider than 256 bits. Where the level is known when compiling,
/// there is one.
macro_rules! vectorized {
    ($simd:ident => $body:expr) => {{
        let level = $crate::simd::level();
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        let result = if const { $crate::simd::ALWAYS_AVX2 || cfg!(feature = "std") }
            && let Some($simd) = level.as_avx2()
        {
            fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body)
        } else if const { !$crate::simd::ALWAYS_AVX2 }
            && let Some($simd) = level.as_sse2()
        {
            fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body)
        } else {
            unreachable!("the target has the level that it promises")
        };
        #[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
        let result = fearless_simd::dispatch!(level, $simd => $body);
        result
    }};
}
pub(crate) use vectorized;

/// Runs `work`, an `#[inline(always)]` closure, as a function of its own with the features of `S`.
///
/// There is one copy of it for each instance of the function in which the closure is written,
/// however often that is inlined. So work that does not depend on the side of the coder, or on an
/// effort, belongs in a function that is not generic over them.
#[inline(never)]
pub(crate) fn apart<S: Simd, R>(simd: S, work: impl FnOnce() -> R) -> R {
    simd.vectorize(work)
}

/// Runs `work` in line, but in a debug build [`apart`].
///
/// It is for large pieces that are inlined at many places. Unoptimised, their copies add up to
/// functions of a megabyte, with stack frames to match, which take minutes to compile for wasm.
#[inline(always)]
pub(crate) fn apart_in_debug<S: Simd, R>(simd: S, work: impl FnOnce() -> R) -> R {
    if cfg!(debug_assertions) { apart(simd, work) } else { work() }
}

/// `(a * b) >> 16` in each lane.
#[inline(always)]
pub(crate) fn mul_high<S: Simd>(simd: S, a: u16x16<S>, b: u16x16<S>) -> u16x16<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        return x86::mul_high(avx2, *a, *b).simd_into(simd);
    }
    let _ = simd;
    let (low, high) = a.widening_mul(b);
    (low >> 16).narrow(high >> 16)
}

/// `(a * b + 2^14) >> 15` in each lane. No lane may be -2^15 in both `a` and `b`: processors
/// disagree on that product.
#[inline(always)]
pub(crate) fn mul_round<S: Simd>(simd: S, a: i16x16<S>, b: i16x16<S>) -> i16x16<S> {
    debug_assert!(!a.max(b).contains(&i16::MIN));
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        return x86::mul_round(avx2, *a, *b).simd_into(simd);
    }
    #[cfg(target_arch = "aarch64")]
    if let Some(neon) = simd.level().as_neon() {
        return arm::mul_round(neon, *a, *b).simd_into(simd);
    }
    let _ = simd;
    let (low, high) = a.widening_mul(b);
    ((low + (1 << 14)) >> 15).narrow((high + (1 << 14)) >> 15)
}

/// The least lane.
#[inline(always)]
pub(crate) fn least<S: Simd>(simd: S, lanes: u16x16<S>) -> u16 {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        return x86::least(avx2, *lanes);
    }
    let _ = simd;
    lanes.reduce_min()
}

/// Asks for the cache line of `item`, where the processor has a stable way to ask.
#[inline(always)]
pub(crate) fn prefetch<S: Simd, T>(simd: S, item: *const T) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = simd.level().as_sse2() {
        x86::prefetch(sse2, item.cast());
    }
    let _ = (simd, item);
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use core::arch::x86_64::*;
    use fearless_simd::{i16x16, kernel, prelude::*, u16x16};

    kernel!(
        #[inline(always)]
        pub(super) fn mul_high(avx2: Avx2, a: [u16; 16], b: [u16; 16]) -> [u16; 16] {
            let (a, b) = (u16x16::simd_from(avx2, a), u16x16::simd_from(avx2, b));
            *u16x16::simd_from(avx2, _mm256_mulhi_epu16(a.into(), b.into()))
        }
    );

    kernel!(
        #[inline(always)]
        pub(super) fn mul_round(avx2: Avx2, a: [i16; 16], b: [i16; 16]) -> [i16; 16] {
            let (a, b) = (i16x16::simd_from(avx2, a), i16x16::simd_from(avx2, b));
            *i16x16::simd_from(avx2, _mm256_mulhrs_epi16(a.into(), b.into()))
        }
    );

    kernel!(
        #[inline(always)]
        pub(super) fn least(avx2: Avx2, lanes: [u16; 16]) -> u16 {
            let (low, high) = u16x16::simd_from(avx2, lanes).split();
            _mm_cvtsi128_si32(_mm_minpos_epu16(low.min(high).into())) as u16
        }
    );

    kernel!(
        #[inline(always)]
        pub(super) fn prefetch(_sse2: Sse2, line: *const i8) {
            _mm_prefetch::<_MM_HINT_T0>(line);
        }
    );
}

#[cfg(target_arch = "aarch64")]
mod arm {
    use core::arch::aarch64::vqrdmulhq_s16;
    use fearless_simd::{i16x8, i16x16, kernel, prelude::*};

    kernel!(
        #[inline(always)]
        pub(super) fn mul_round(neon: Neon, a: [i16; 16], b: [i16; 16]) -> [i16; 16] {
            let (a, b) = (i16x16::simd_from(neon, a).split(), i16x16::simd_from(neon, b).split());
            let low = i16x8::simd_from(neon, vqrdmulhq_s16(a.0.into(), b.0.into()));
            *low.combine(i16x8::simd_from(neon, vqrdmulhq_s16(a.1.into(), b.1.into())))
        }
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agrees_with_scalars<S: Simd>(simd: S) {
        let mut state = 1u32;
        let mut next = || {
            state = state.wrapping_mul(0x2C1B_3C6D).wrapping_add(1);
            (state >> 16) as u16
        };
        for _ in 0..1000 {
            let (a, b) = (u16x16::from_fn(simd, |_| next()), u16x16::from_fn(simd, |_| next() | 1));
            let (high, rounded) = (mul_high(simd, a, b), mul_round(simd, a.bitcast(), b.bitcast()));
            for lane in 0..16 {
                assert_eq!(u32::from(high[lane]), (u32::from(a[lane]) * u32::from(b[lane])) >> 16);
                let product = i32::from(a[lane] as i16) * i32::from(b[lane] as i16);
                assert_eq!(i32::from(rounded[lane]), (product + (1 << 14)) >> 15);
            }
            assert_eq!(Some(&least(simd, a)), a.iter().min());
        }
    }

    #[test]
    fn every_level_agrees_with_scalars() {
        vectorized!(simd => agrees_with_scalars(simd));
        #[cfg(target_arch = "x86_64")]
        agrees_with_scalars(level().as_sse2().unwrap());
    }
}
