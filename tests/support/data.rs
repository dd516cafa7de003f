//! Finds the real data. The command's tests share this file.

use std::io::Write;
use std::path::{Path, PathBuf};

/// A path under `../shared/data`, or `None` after saying that the test is skipped.
pub fn shared(path: &str) -> Option<PathBuf> {
    let roots = Path::new(env!("CARGO_MANIFEST_DIR"))
        .ancestors()
        .filter(|folder| folder.join("Cargo.lock").exists());
    let data = roots.take(1).map(|root| root.join("../shared/data")).find(|data| data.is_dir());
    if data.is_none() {
        assert!(std::env::var_os("CI").is_none(), "../shared is missing, and CI needs it");
        // Written past the test harness, which hides what passing tests print.
        let note = format!("skipped: a test on real data needs ../shared/data/{path}\n");
        std::io::stderr().write_all(note.as_bytes()).unwrap();
    }
    data.map(|data| data.join(path))
}
