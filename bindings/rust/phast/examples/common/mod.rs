//! How the examples read their samples and their options.

use std::{env, error::Error, io::Read};

use phast::Options;

/// Raw float32 values, in the machine's byte order.
pub fn read_floats(mut input: impl Read) -> Result<Vec<f32>, Box<dyn Error>> {
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes)?;
    Ok(bytes.chunks_exact(4).map(|b| f32::from_ne_bytes([b[0], b[1], b[2], b[3]])).collect())
}

/// The first `N` arguments, and the options that follow them as `NAME=VALUE`.
pub fn arguments<const N: usize>(usage: &str) -> Result<([String; N], Options), Box<dyn Error>> {
    let mut words = env::args().skip(1);
    let first = words.by_ref().take(N).collect::<Vec<_>>().try_into().map_err(|_| usage)?;
    let mut options = Options::new()?;
    for word in words {
        let (name, value) = word.split_once('=').ok_or(usage)?;
        options.set(name, value)?;
    }
    Ok((first, options))
}
