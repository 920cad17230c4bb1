//! Runs one analysis of the raw mono float32 samples in a file, and prints the seconds that it took.
//!
//!     cargo run --release --example timed tfr samples.f32 16000

mod common;

use std::{error::Error, fs::File, time::Instant};

use phast::{Context, Signal};

fn main() -> Result<(), Box<dyn Error>> {
    const USAGE: &str = "usage: timed ANALYSIS SAMPLES RATE [NAME=VALUE...]";
    let ([name, path, rate], options) = common::arguments(USAGE)?;
    let samples = common::read_floats(File::open(path)?)?;

    let began = Instant::now();
    let (mut context, signal) = (Context::new()?, Signal::mono(&samples, rate.parse()?));
    let options = options.threads(1)?;
    match name.as_str() {
        "tfr" => drop(context.tfr(signal, &options)?),
        "clawt" => drop(context.clawt(signal, &options)?),
        "tempogram" => drop(context.tempogram(signal, &options)?),
        "tracks" => drop(context.tracks(signal, &options)?),
        "pitch" => drop(context.pitch(signal, &options)?),
        "notes" => drop(context.notes(signal, &options)?),
        "onsets" => drop(context.onsets(signal, &options)?),
        "rhythm" => drop(context.rhythm(signal, &options)?),
        "beats" => drop(context.beats(signal, &options)?),
        _ => return Err(USAGE.into()),
    }
    println!("{:.6}", began.elapsed().as_secs_f64());
    Ok(())
}
