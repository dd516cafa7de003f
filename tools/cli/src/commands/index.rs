//! `wayfile index`

use clap::ValueEnum;
use serde_json::json;

use crate::failure::{Failure, Outcome};
use crate::writing::Writing;

const DEFAULT_HOPS: u8 = 3;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    /// Bounds between all boundary sets, for the method diskcp-bsdm
    Bsdm,
    /// Bounds between nearby boundary sets, for the method diskcp-xhop
    Xhop,
    /// Least times to and between borders, for the traffic methods u-tdfp and b-tdfp
    Labels,
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    writing: Writing,
    /// The index to build
    #[arg(value_enum)]
    kind: Kind,
    /// The metric that it is for [default: the first one built]
    #[arg(long, value_name = "NAME")]
    metric: Option<String>,
    /// For xhop: how far apart two boundary sets may be [default: 3]
    #[arg(long, value_name = "X", value_parser = clap::value_parser!(u8).range(1..))]
    hops: Option<u8>,
}

pub fn run(Arguments { writing, kind, metric, hops }: Arguments) -> Outcome {
    if hops.is_some() && kind != Kind::Xhop {
        return Err(Failure::Usage("--hops is only for the xhop index".into()));
    }
    let mut writer = writing.begin()?;
    let metric = metric.or_else(|| writer.metrics().into_iter().next()).unwrap_or_default();
    let built = match kind {
        Kind::Bsdm => {
            writer.build_bsdm(&metric).map(|()| "boundary-set distance matrix".to_owned())
        }
        Kind::Labels => writer.build_labels(&metric).map(|()| "distance labels".to_owned()),
        Kind::Xhop => {
            let hops = hops.unwrap_or(DEFAULT_HOPS);
            writer.build_xhop(&metric, hops).map(|()| format!("{hops}-hop sketch graphs"))
        }
    }?;
    let done = format!("Built the {built} of the metric {metric}");
    Ok(writing.report(&writer.commit()?, &done, json!({"metric": metric})))
}
