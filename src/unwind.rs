//! Calls into another crate's parser, which may panic on bytes that it does not expect.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_CAUGHT: Cell<bool> = const { Cell::new(false) };
}

/// What `parse` gives, or `None` if it panics. Such a panic is not printed; all others still are.
pub(crate) fn catch<T>(parse: impl FnOnce() -> T) -> Option<T> {
    static HOOK: Once = Once::new();
    if !std::thread::panicking() {
        HOOK.call_once(|| {
            let previous = panic::take_hook();
            panic::set_hook(Box::new(move |info| {
                if !IS_CAUGHT.get() {
                    previous(info);
                }
            }));
        });
    }
    let before = IS_CAUGHT.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(parse));
    IS_CAUGHT.set(before);
    result.ok()
}
