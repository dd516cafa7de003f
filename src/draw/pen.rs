//! Path data in few bytes.

use std::fmt::Write;

use super::strokes::Dot;

/// Writes segments as relative moves, and lifts only where one does not start at the last one's end.
#[derive(Default)]
pub(super) struct Pen {
    data: String,
    at: Option<Dot>,
}

impl Pen {
    pub fn segment(&mut self, from: Dot, to: Dot) {
        if self.at != Some(from) {
            self.data.push('m');
            self.go(from);
        }
        // Further pairs of numbers after a move are lines.
        self.go(to);
    }

    fn go(&mut self, to: Dot) {
        let from = self.at.replace(to).unwrap_or_default();
        for delta in [0, 1].map(|axis| i64::from(to[axis]) - i64::from(from[axis])) {
            let gap = if delta < 0 || self.data.ends_with('m') { "" } else { " " };
            let _ = write!(self.data, "{gap}{delta}");
        }
    }

    pub fn finish(self) -> String {
        self.data
    }
}
