use phast::{Context, ImageKind, Options, Palette, Result, Signal};

#[test]
fn a_spectrogram_of_silence_is_white_for_print() -> Result<()> {
    let options = Options::new()?.with("fmin", 200)?.with("fmax", 400)?;
    let image = Context::new()?.spectrogram(Signal::mono(&[0.0; 2000], 2000.0), &options)?;
    assert_eq!((image.kind(), image.planes()), (ImageKind::Spectrogram, 1));
    let palette = Palette { light: true, grey: true, overlay: false };
    assert_eq!(image.paint(0, palette, None, 60.0, 1, 1)?, [255; 4]);
    Ok(())
}
