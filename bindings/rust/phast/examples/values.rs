//! Turns raw mono float32 samples into the raw float32 values of their picture, frame after frame.
//!
//!     cargo run --example values 16000 fmin=100 fmax=4000 < samples.f32 > values.f32

use std::io::{self, Read, Write};
use std::{env, error::Error};

use phast::{Context, Options, Signal};

fn main() -> Result<(), Box<dyn Error>> {
    const USAGE: &str = "usage: values RATE [NAME=VALUE...] < SAMPLES > VALUES";
    let rate = env::args().nth(1).ok_or(USAGE)?.parse()?;
    let mut options = Options::new()?;
    for argument in env::args().skip(2) {
        let (name, value) = argument.split_once('=').ok_or(USAGE)?;
        options.set(name, value)?;
    }

    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    let words = bytes.chunks_exact(4).map(|b| f32::from_ne_bytes([b[0], b[1], b[2], b[3]]));
    let samples: Vec<f32> = words.collect();

    let image = Context::new()?.tfr(Signal::mono(&samples, rate), &options)?;
    eprintln!("{:?}", image.grid());
    let bytes: Vec<u8> = image.values().iter().flat_map(|value| value.to_ne_bytes()).collect();
    Ok(io::stdout().write_all(&bytes)?)
}
