//! `wayfile profile`

use std::io::Write;
use std::process::ExitCode;

use wayfile::Profile;

use crate::failure::Outcome;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// car, truck, bike or foot
    #[arg(value_name = "NAME")]
    profile: Profile,
}

pub fn run(Arguments { profile }: Arguments) -> Outcome {
    terminal::stdout().write_all(profile.text().as_bytes())?;
    Ok(ExitCode::SUCCESS)
}
