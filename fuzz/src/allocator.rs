//! Turns a huge allocation into a crash. Without a sanitizer, libFuzzer sees only memory that is touched.

use std::alloc::{GlobalAlloc, Layout, System};

const MOST_BYTES: usize = 256 << 20;

struct Capped;

#[global_allocator]
static ALLOCATOR: Capped = Capped;

// SAFETY: each call goes to the system's allocator unchanged, or reports failure.
unsafe impl GlobalAlloc for Capped {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        capped(layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        capped(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        capped(size, || unsafe { System.realloc(old, layout, size) })
    }

    unsafe fn dealloc(&self, old: *mut u8, layout: Layout) {
        unsafe { System.dealloc(old, layout) }
    }
}

fn capped(size: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    if size > MOST_BYTES { std::ptr::null_mut() } else { allocate() }
}
