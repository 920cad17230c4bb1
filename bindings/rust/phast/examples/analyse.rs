//! Runs any analysis on raw float32 pairs, and writes every number of its result as a float64.
//!
//!     cargo run --example analyse pitch stereo 16000 fmin=100 < pairs.f32 > columns.f64

mod common;

use std::error::Error;
use std::io::{self, Write};

use phast::{Context, Image, Options, Signal, Table};

fn widened(values: &[f32]) -> Vec<f64> {
    values.iter().copied().map(f64::from).collect()
}

fn analyse(name: &str, signal: Signal, options: &Options) -> Result<Vec<f64>, Box<dyn Error>> {
    let pixels = |image: Image| widened(image.values());
    let columns = |table: Table| table.names().flat_map(|name| table[name].to_vec()).collect();
    let mut context = Context::new()?;
    Ok(match name {
        "tfr" => pixels(context.tfr(signal, options)?),
        "clawt" => pixels(context.clawt(signal, options)?),
        "features" => pixels(context.features(signal, options)?),
        "tempogram" => pixels(context.tempogram(signal, options)?),
        "metrogram" => {
            let tempogram =
                context.tempogram(signal, &options.try_clone()?.with("harmonic", true)?)?;
            pixels(context.metrogram(&tempogram, options)?)
        }
        "pitch" => columns(context.pitch(signal, options)?),
        "notes" => columns(context.notes(signal, options)?.0),
        "onsets" => columns(context.onsets(signal, options)?),
        "rhythm" => columns(context.rhythm(signal, options)?),
        "beats" => columns(context.beats(signal, options)?),
        "tracks" => columns(context.tracks(signal, options)?.sample(None)?),
        "denoise" => widened(&context.denoise(signal, options)?),
        "resynth" => {
            let tracks = context.tracks(signal, options)?;
            widened(&context.resynthesize(&tracks, None, signal, options)?)
        }
        _ => return Err(format!("there is no analysis {name}").into()),
    })
}

fn main() -> Result<(), Box<dyn Error>> {
    const USAGE: &str = "usage: analyse ANALYSIS stereo|iq RATE [NAME=VALUE...] < PAIRS > NUMBERS";
    let ([name, kind, rate], options) = common::arguments(USAGE)?;
    let samples = common::read_floats(io::stdin())?;
    let pairs: Vec<[f32; 2]> = samples.chunks_exact(2).map(|pair| [pair[0], pair[1]]).collect();
    let signal = match kind.as_str() {
        "iq" => Signal::of(&pairs, rate.parse()?),
        _ => Signal::interleaved(&samples, 2, rate.parse()?)?,
    };

    let numbers = analyse(&name, signal, &options)?;
    let bytes: Vec<u8> = numbers.iter().flat_map(|value| value.to_ne_bytes()).collect();
    Ok(io::stdout().write_all(&bytes)?)
}
