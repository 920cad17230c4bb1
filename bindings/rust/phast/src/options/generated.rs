// Written by bindings/rust/regenerate. Do not edit.
choices!(Axis for "axis": Auto = "auto", Log = "log", Linear = "linear");
choices!(OrderWindow for "order_window": Hann = "hann", Gaussian = "gaussian");
choices!(Follow for "follow": Loudest = "loudest", Voice = "voice", Line = "line");
choices!(OnsetForm for "onset_form": Bands = "bands", Sum = "sum", Learnt = "learnt", Best = "best");
choices!(Precision for "precision": Best = "best", F32 = "f32", Bf16 = "bf16", Int8 = "int8");

impl Options {
    /// The lowest frequency, or the lowest fundamental.
    /// In Hz. The default is `auto`.
    pub fn fmin(self, value: impl Into<f64>) -> Result<Self> {
        self.with("fmin", value.into())
    }
    /// The highest frequency, or the highest fundamental.
    /// In Hz. The default is `auto`.
    pub fn fmax(self, value: impl Into<f64>) -> Result<Self> {
        self.with("fmax", value.into())
    }
    /// Rows in an octave of the result.
    /// The default is `96`.
    pub fn bins_per_octave(self, value: i32) -> Result<Self> {
        self.with("bins_per_octave", value)
    }
    /// How rows are spaced; auto is log, except for complex samples, a row step or a tiny band.
    /// The default is `auto`.
    pub fn axis(self, value: Axis) -> Result<Self> {
        self.with("axis", value)
    }
    /// The spacing of linear rows; a smaller one separates closer tones.
    /// In Hz. The default is `auto`.
    pub fn row_step(self, value: impl Into<f64>) -> Result<Self> {
        self.with("row_step", value.into())
    }
    /// The frequency that 0 Hz of complex samples stands for.
    /// In Hz. The default is `auto`.
    pub fn centre(self, value: impl Into<f64>) -> Result<Self> {
        self.with("centre", value.into())
    }
    /// A shorter scale follows faster changes, and a longer one separates closer tones.
    /// In s. The default is `auto`.
    pub fn time_scale(self, value: impl Into<f64>) -> Result<Self> {
        self.with("time_scale", value.into())
    }
    /// Choose the band and the time scale from the signal, where they are not given.
    /// The default is `true`.
    pub fn fit(self, value: bool) -> Result<Self> {
        self.with("fit", value)
    }
    /// The spacing of the result's frames, which is the time scale unless given.
    /// In s. The default is `auto`.
    pub fn hop(self, value: impl Into<f64>) -> Result<Self> {
        self.with("hop", value.into())
    }
    /// Analyse from this time on. A sound that is written keeps its whole length.
    /// In s. The default is `auto`.
    pub fn start(self, value: impl Into<f64>) -> Result<Self> {
        self.with("start", value.into())
    }
    /// Analyse up to this time.
    /// In s. The default is `auto`.
    pub fn end(self, value: impl Into<f64>) -> Result<Self> {
        self.with("end", value.into())
    }
    /// The time of the first sample.
    /// In s. The default is `0`.
    pub fn time_origin(self, value: impl Into<f64>) -> Result<Self> {
        self.with("time_origin", value.into())
    }
    /// The channel to analyse, from 1; 0 mixes them.
    /// The default is `0`.
    pub fn channel(self, value: i32) -> Result<Self> {
        self.with("channel", value)
    }
    /// The weight of each channel in the mix.
    /// The default is `auto`.
    pub fn mix(self, value: &[f64]) -> Result<Self> {
        self.with("mix", list(value))
    }
    /// Analyse the envelope of the band LOW:HIGH, in place of the signal.
    /// In Hz. The default is `auto`.
    pub fn envelope(self, value: &[f64]) -> Result<Self> {
        self.with("envelope", list(value))
    }
    /// Find fundamentals, in place of every partial.
    /// The default is `false`.
    pub fn harmonic(self, value: bool) -> Result<Self> {
        self.with("harmonic", value)
    }
    /// How much more to leave out of what is faint or doubtful.
    /// The default is `0`.
    pub fn denoise(self, value: impl Into<f64>) -> Result<Self> {
        self.with("denoise", value.into())
    }
    /// How firmly to leave out a fundamental that may be another's partial.
    /// The default is `0.5`.
    pub fn harmonic_suppression(self, value: impl Into<f64>) -> Result<Self> {
        self.with("harmonic_suppression", value.into())
    }
    /// Rebuild the transforms from the ideal picture, without cross-terms.
    /// The default is `false`.
    pub fn clean(self, value: bool) -> Result<Self> {
        self.with("clean", value)
    }
    /// Fit the tracks to the waveform, and not only to the picture.
    /// The default is `true`.
    pub fn refine(self, value: bool) -> Result<Self> {
        self.with("refine", value)
    }
    /// Add the partials of each fundamental, as its children.
    /// The default is `false`.
    pub fn partials(self, value: bool) -> Result<Self> {
        self.with("partials", value)
    }
    /// The multiples of a fundamental or a guide to fit; every whole one unless given.
    /// The default is `auto`.
    pub fn orders(self, value: &[f64]) -> Result<Self> {
        self.with("orders", list(value))
    }
    /// Lock the orders to their guide, and smooth their envelopes to this noise bandwidth.
    /// In Hz. The default is `auto`.
    pub fn order_bandwidth(self, value: impl Into<f64>) -> Result<Self> {
        self.with("order_bandwidth", value.into())
    }
    /// The window that smooths them.
    /// The default is `hann`.
    pub fn order_window(self, value: OrderWindow) -> Result<Self> {
        self.with("order_window", value)
    }
    /// How many pulses a tachometer gives in one turn of its shaft.
    /// The default is `1`.
    pub fn pulses_per_turn(self, value: i32) -> Result<Self> {
        self.with("pulses_per_turn", value)
    }
    /// Leave out tracks or notes that are shorter.
    /// In s. The default is `auto`.
    pub fn min_duration(self, value: impl Into<f64>) -> Result<Self> {
        self.with("min_duration", value.into())
    }
    /// Leave out tracks or notes that peak further below the loudest.
    /// In dB. The default is `auto`.
    pub fn range_db(self, value: impl Into<f64>) -> Result<Self> {
        self.with("range_db", value.into())
    }
    /// The confidence from which a frame counts as voiced.
    /// The default is `0.5`.
    pub fn voicing(self, value: impl Into<f64>) -> Result<Self> {
        self.with("voicing", value.into())
    }
    /// Follow the loudest fundamental, a human voice, or one line of the picture.
    /// The default is `loudest`.
    pub fn follow(self, value: Follow) -> Result<Self> {
        self.with("follow", value)
    }
    /// The fastest that the followed line rises or falls.
    /// In Hz/s. The default is `auto`.
    pub fn max_slope(self, value: impl Into<f64>) -> Result<Self> {
        self.with("max_slope", value.into())
    }
    /// A higher value finds more faint notes, and more false ones.
    /// The default is `0.5`.
    pub fn sensitivity(self, value: impl Into<f64>) -> Result<Self> {
        self.with("sensitivity", value.into())
    }
    /// Move a MIDI file's notes to a grid: 16 is sixteenth notes, 12 triplets, and 0 none.
    /// The default is `0`.
    pub fn quantise(self, value: i32) -> Result<Self> {
        self.with("quantise", value)
    }
    /// The slowest beat, or a tempogram's lowest row.
    /// In BPM. The default is `auto`.
    pub fn bpm_min(self, value: impl Into<f64>) -> Result<Self> {
        self.with("bpm_min", value.into())
    }
    /// The fastest beat, or a tempogram's highest row.
    /// In BPM. The default is `auto`.
    pub fn bpm_max(self, value: impl Into<f64>) -> Result<Self> {
        self.with("bpm_max", value.into())
    }
    /// The metres to choose from.
    /// The default is `auto`.
    pub fn beats_per_bar(self, value: &[f64]) -> Result<Self> {
        self.with("beats_per_bar", list(value))
    }
    /// Which onset function to use; best is learnt for beats and bars, and otherwise bands.
    /// The default is `best`.
    pub fn onset_form(self, value: OnsetForm) -> Result<Self> {
        self.with("onset_form", value)
    }
    /// The input is an onset function, not a sound.
    /// The default is `false`.
    pub fn from_onsets(self, value: bool) -> Result<Self> {
        self.with("from_onsets", value)
    }
    /// Give each frame sooner, at the price of more work.
    /// The default is `false`.
    pub fn low_latency(self, value: bool) -> Result<Self> {
        self.with("low_latency", value)
    }
    /// How many threads work; 0 is one for each processor, up to 8.
    /// The default is `0`.
    pub fn threads(self, value: i32) -> Result<Self> {
        self.with("threads", value)
    }
    /// The network's arithmetic; best is the fastest that the processor and the model allow.
    /// The default is `best`.
    pub fn precision(self, value: Precision) -> Result<Self> {
        self.with("precision", value)
    }
    /// The version of the network's inputs to give a trainer.
    /// The default is `1`.
    pub fn features(self, value: i32) -> Result<Self> {
        self.with("features", value)
    }
    /// The largest result, or working memory, that a call may allocate.
    /// In MB. The default is `4096`.
    pub fn memory_limit(self, value: impl Into<f64>) -> Result<Self> {
        self.with("memory_limit", value.into())
    }
}
