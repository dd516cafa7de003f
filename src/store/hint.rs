//! Telling the processor what will be read soon.
//!
//! A query on a warm pool mostly waits for main memory, one miss after another, since pinning a
//! page is an atomic operation that lets no later read overtake it. Hints make the misses overlap.

/// The bytes in a line of the processor's cache.
pub(super) const LINE: usize = 64;

/// Starts to fetch the line at an address, which need not be valid any more.
#[inline(always)]
pub(super) fn prefetch(address: usize) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
    #[allow(unsafe_code)]
    // SAFETY: the instruction is available, never faults, and reads nothing that the program sees.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::without_provenance(address));
    }
    let _ = address;
}
