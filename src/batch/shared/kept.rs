//! What the shared-execution methods keep from one batch to the next.

use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::answer::{PathCache, Shelf};
use super::space::Space;
use super::survey::Survey;
use crate::error::{Error, Result};
use crate::query::{CostModel, Method};
use crate::store::Reader;

/// It belongs to the prepared constraints, and so goes when the
/// weights change.
#[derive(Default)]
pub(super) struct Kept {
    pub survey: OnceLock<Survey>,
    pub shelf: Mutex<Shelf>,
    pub global: Mutex<PathCache>,
}

impl Kept {
    /// Refuses what the method cannot do, and surveys the weights if that is still to be done.
    pub fn prepare(reader: &mut Reader, costs: &CostModel<'_>) -> Result<Arc<Self>> {
        let (method, graph) = (costs.method, costs.graph());
        let kept = costs.constrained.cache::<Self>();
        match Space::of(graph) {
            Some(space) if kept.survey.get().is_none() => {
                let survey = Survey::new(reader, graph, costs.rule(), space)?;
                kept.survey.get_or_init(|| survey);
            }
            None if method != Method::GlobalCache => {
                return Err(Error::unsupported(format!(
                    "the method `{method}` needs coordinates, and the network has none; use `auto`, or build it with a nodes file"
                )));
            }
            _ => {}
        }
        Ok(kept)
    }
}
