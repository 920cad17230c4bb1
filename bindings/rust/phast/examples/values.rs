//! Turns raw mono float32 samples into the raw float32 values of their picture, frame after frame.
//!
//!     cargo run --example values 16000 fmin=100 fmax=4000 < samples.f32 > values.f32

mod common;

use std::error::Error;
use std::io::{self, Write};

use phast::{Context, Signal};

fn main() -> Result<(), Box<dyn Error>> {
    const USAGE: &str = "usage: values RATE [NAME=VALUE...] < SAMPLES > VALUES";
    let ([rate], options) = common::arguments(USAGE)?;
    let samples = common::read_floats(io::stdin())?;

    let image = Context::new()?.tfr(Signal::mono(&samples, rate.parse()?), &options)?;
    eprintln!("{:?}", image.grid());
    let bytes: Vec<u8> = image.values().iter().flat_map(|value| value.to_ne_bytes()).collect();
    Ok(io::stdout().write_all(&bytes)?)
}
