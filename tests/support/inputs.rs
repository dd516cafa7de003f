//! Builds from input files that a test writes.

use wayfile::{BuildOptions, BuildReport, Database, Import, Place, Result};

use super::Built;

/// Some input files in a folder of their own.
pub struct Inputs(pub Built);

impl Inputs {
    pub fn new<T: AsRef<[u8]>>(files: &[(&str, T)]) -> Self {
        let inputs = Self(Built::empty());
        files.iter().for_each(|(name, bytes)| std::fs::write(inputs.path(name), bytes).unwrap());
        inputs
    }

    pub fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.folder.path().join(name)
    }

    pub fn import(&self, name: &str) -> Import {
        Import::new(self.path(name))
    }

    pub fn try_build(&self, import: Import) -> Result<BuildReport> {
        import.build(&self.0.path, &BuildOptions::new().overwrite(true).threads(1))
    }

    #[track_caller]
    pub fn build(&self, import: Import) -> Database {
        self.try_build(import).unwrap();
        self.0.open()
    }

    /// Asserts that the build fails at a `place` such as `edges.csv, line 2`, with these words.
    #[track_caller]
    pub fn assert_refused(&self, import: Import, place: &str, words: &str) {
        let message = self.try_build(import).unwrap_err().to_string();
        assert!(message.contains(&format!("{place}: ")) && message.contains(words), "{message}");
    }
}

/// The cost between two places as text, or `none`.
#[track_caller]
pub fn cost(
    database: &Database,
    metric: &str,
    from: impl Into<Place>,
    to: impl Into<Place>,
) -> String {
    let mut query = database.query_with(&wayfile::QueryOptions::new().metric(metric)).unwrap();
    query.cost(from, to).unwrap().map_or("none".into(), |cost| cost.to_string())
}
