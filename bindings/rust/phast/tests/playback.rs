use phast::{Context, Curve, Options, Playback, Points, Result, Signal, Tracks, Unit};

fn tone() -> Result<Tracks> {
    let mut tracks = Tracks::new(Unit::Hertz)?;
    tracks.add(Points { times: &[0.0, 1.0], frequencies: &[200.0; 2], ..Points::default() })?;
    Ok(tracks)
}

#[test]
fn a_click_is_carried_to_its_place_in_each_channel() -> Result<()> {
    let mut samples = vec![0.0; 2 * 4000];
    samples[2 * 1000 + 1] = 1.0;
    let signal = Signal::interleaved(&samples, 2, 4000.0)?;
    let mut tracks = tone()?;
    assert!(tracks.get(0).unwrap().sounds());
    tracks.set_sounds(0, false)?;
    assert!(!tracks.get(0).unwrap().sounds());
    let how =
        Playback { stretch: 2.0, with_residual: true, as_written: true, ..Default::default() };
    let sound = Context::new()?.play(&tracks, signal, how, &Options::new()?)?;
    assert_eq!(sound.len(), 2 * 8000);
    assert!((sound[2 * 2000 + 1] - 1.0).abs() < 1e-3);
    assert!((sound.iter().map(|value| value.abs()).sum::<f32>() - 1.0).abs() < 1e-3);
    Ok(())
}

#[test]
fn a_lone_tone_keeps_its_level_under_its_formants() -> Result<()> {
    let higher = tone()?.shift_pitch(12.0)?;
    let track = higher.get(0).unwrap();
    assert!((track.evaluate(Curve::Frequency, &[0.5])?[0] - 400.0).abs() < 1e-6);
    assert!((track.evaluate(Curve::Amplitude, &[0.5])?[0] - 1.0).abs() < 1e-6);
    Ok(())
}
