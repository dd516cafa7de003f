//! How much memory the process may have.

use std::path::{Path, PathBuf};

/// For a system that does not tell.
const ASSUMED_BYTES: u64 = 4 << 30;

/// The machine's memory, or the least limit of the process's control group and those above it.
pub(super) fn memory() -> u64 {
    memory_under(Path::new("/"))
}

fn memory_under(root: &Path) -> u64 {
    let text = |path: PathBuf| std::fs::read_to_string(path).unwrap_or_default();
    let number = |path| text(path).split_whitespace().find_map(|word| word.parse::<u64>().ok());
    let total = number(root.join("proc/meminfo")).map(|kibibytes| kibibytes.saturating_mul(1024));
    // A line is a number, the controllers and the group. Version 2 has one, with no controllers.
    let groups = text(root.join("proc/self/cgroup"));
    let group_of = |controller: &str| {
        let lines = groups.lines().filter_map(|line| line.split_once(':')?.1.split_once(':'));
        let mut lines = lines.filter(|line| line.0.split(',').any(|name| name == controller));
        Path::new(lines.next().map_or("", |line| line.1.trim_start_matches('/')))
    };
    let limits = [("", "memory.max"), ("", "memory.high"), ("memory", "memory.limit_in_bytes")];
    // A container sees its own group as the top, which the empty ancestor names.
    let files = limits.into_iter().flat_map(|(controller, file)| {
        let top = root.join("sys/fs/cgroup").join(controller);
        group_of(controller).ancestors().map(move |group| top.join(group).join(file))
    });
    files.filter_map(number).fold(total.unwrap_or(ASSUMED_BYTES), u64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_on_the_way_up_holds() {
        let memory = |groups: &str, limits: &[(&str, &str)]| {
            let root = tempfile::tempdir().unwrap();
            let own =
                [("proc/meminfo".into(), "MemTotal: 8 kB"), ("proc/self/cgroup".into(), groups)];
            let limits = limits.iter().map(|(path, text)| (format!("sys/fs/cgroup/{path}"), *text));
            for (path, text) in limits.chain(own).map(|it| (root.path().join(it.0), it.1)) {
                std::fs::create_dir_all(path.parent().unwrap()).unwrap();
                std::fs::write(path, text).unwrap();
            }
            memory_under(root.path())
        };
        let nested = [("a/b/memory.max", "max"), ("a/memory.max", "500"), ("c/memory.max", "7")];
        assert_eq!(memory("0::/a/b\n", &nested), 500);
        assert_eq!(memory("0::/a/b\n", &[("a/b/memory.high", "300"), nested[1]]), 300);
        assert_eq!(memory("0::/d\n", &nested), 8192);
        assert_eq!(memory("0::/docker/unseen\n", &[("memory.max", "900")]), 900);
        let old = [("memory/job/memory.limit_in_bytes", "600")];
        assert_eq!(memory("5:cpu:/\n4:blkio,memory:/job/step\n", &old), 600);
    }
}
