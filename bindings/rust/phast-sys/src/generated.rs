// Written by bindings/rust/regenerate. Do not edit.
pub const PHAST_VERSION_MAJOR: u32 = 0;
pub const PHAST_VERSION_MINOR: u32 = 3;
pub const PHAST_VERSION_PATCH: u32 = 0;
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct phast_ctx {
    _unused: [u8; 0],
}
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct phast_opts {
    _unused: [u8; 0],
}
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct phast_model {
    _unused: [u8; 0],
}
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct phast_signal {
    _unused: [u8; 0],
}
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct phast_info {
    _unused: [u8; 0],
}
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct phast_grid {
    _unused: [u8; 0],
}
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct phast_tfr {
    _unused: [u8; 0],
}
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct phast_table {
    _unused: [u8; 0],
}
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct phast_tracks {
    _unused: [u8; 0],
}
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct phast_stream {
    _unused: [u8; 0],
}
pub type phast_status = i32;
pub const PHAST_OK: _bindgen_ty_1 = 0;
pub const PHAST_ERROR_ARGUMENT: _bindgen_ty_1 = 1;
pub const PHAST_ERROR_OPTION: _bindgen_ty_1 = 2;
pub const PHAST_ERROR_INPUT: _bindgen_ty_1 = 3;
pub const PHAST_ERROR_MEMORY: _bindgen_ty_1 = 4;
pub const PHAST_ERROR_LIMIT: _bindgen_ty_1 = 5;
pub const PHAST_ERROR_IO: _bindgen_ty_1 = 6;
pub const PHAST_ERROR_FORMAT: _bindgen_ty_1 = 7;
pub const PHAST_ERROR_STATE: _bindgen_ty_1 = 8;
pub const PHAST_ERROR_CANCELLED: _bindgen_ty_1 = 9;
pub const PHAST_ERROR_BACKEND: _bindgen_ty_1 = 10;
pub type _bindgen_ty_1 = ::core::ffi::c_uint;
pub type phast_progress_fn = ::core::option::Option<
    unsafe extern "C" fn(user: *mut ::core::ffi::c_void, done: f64) -> i32,
>;
pub const PHAST_OPTION_NUMBER: _bindgen_ty_2 = 1;
pub const PHAST_OPTION_INTEGER: _bindgen_ty_2 = 2;
pub const PHAST_OPTION_FLAG: _bindgen_ty_2 = 3;
pub const PHAST_OPTION_CHOICE: _bindgen_ty_2 = 4;
pub const PHAST_OPTION_LIST: _bindgen_ty_2 = 5;
pub type _bindgen_ty_2 = ::core::ffi::c_uint;
pub type phast_read_fn = ::core::option::Option<
    unsafe extern "C" fn(
        user: *mut ::core::ffi::c_void,
        buffer: *mut ::core::ffi::c_void,
        size: usize,
    ) -> i64,
>;
pub type phast_tensor_fn = ::core::option::Option<
    unsafe extern "C" fn(
        user: *mut ::core::ffi::c_void,
        name: *const ::core::ffi::c_char,
        rank: i32,
        shape: *const i64,
        values: *mut f32,
    ) -> i32,
>;
pub const PHAST_UNIT_HERTZ: _bindgen_ty_3 = 1;
pub const PHAST_UNIT_BPM: _bindgen_ty_3 = 2;
pub const PHAST_UNIT_RATIO: _bindgen_ty_3 = 3;
pub type _bindgen_ty_3 = ::core::ffi::c_uint;
pub const PHAST_SCALE_LOG: _bindgen_ty_4 = 1;
pub const PHAST_SCALE_LINEAR: _bindgen_ty_4 = 2;
pub type _bindgen_ty_4 = ::core::ffi::c_uint;
pub const PHAST_IMAGE_CLAWT: _bindgen_ty_5 = 1;
pub const PHAST_IMAGE_TONAL: _bindgen_ty_5 = 2;
pub const PHAST_IMAGE_HARMONIC: _bindgen_ty_5 = 3;
pub const PHAST_IMAGE_TEMPOGRAM: _bindgen_ty_5 = 4;
pub const PHAST_IMAGE_FUNDAMENTAL_TEMPOGRAM: _bindgen_ty_5 = 5;
pub const PHAST_IMAGE_METROGRAM: _bindgen_ty_5 = 6;
pub const PHAST_IMAGE_FEATURES: _bindgen_ty_5 = 7;
pub const PHAST_IMAGE_SPECTROGRAM: _bindgen_ty_5 = 8;
pub type _bindgen_ty_5 = ::core::ffi::c_uint;
pub const PHAST_PALETTE_LIGHT: _bindgen_ty_6 = 1;
pub const PHAST_PALETTE_GREY: _bindgen_ty_6 = 2;
pub const PHAST_PALETTE_OVERLAY: _bindgen_ty_6 = 4;
pub type _bindgen_ty_6 = ::core::ffi::c_uint;
pub const PHAST_CURVE_FREQUENCY: _bindgen_ty_7 = 1;
pub const PHAST_CURVE_AMPLITUDE: _bindgen_ty_7 = 2;
pub const PHAST_CURVE_PHASE: _bindgen_ty_7 = 3;
pub const PHAST_CURVE_CHIRP_RATE: _bindgen_ty_7 = 4;
pub const PHAST_CURVE_SNR_DB: _bindgen_ty_7 = 5;
pub const PHAST_CURVE_FREQUENCY_SD: _bindgen_ty_7 = 6;
pub type _bindgen_ty_7 = ::core::ffi::c_uint;
pub const PHAST_SAMPLES_FLOAT: _bindgen_ty_8 = 1;
pub const PHAST_SAMPLES_DOUBLE: _bindgen_ty_8 = 2;
pub const PHAST_SAMPLES_COMPLEX_FLOAT: _bindgen_ty_8 = 3;
pub const PHAST_SAMPLES_COMPLEX_DOUBLE: _bindgen_ty_8 = 4;
pub type _bindgen_ty_8 = ::core::ffi::c_uint;
pub const PHAST_PLAY_WITH_RESIDUAL: _bindgen_ty_9 = 1;
pub const PHAST_PLAY_RESIDUAL_ONLY: _bindgen_ty_9 = 2;
pub const PHAST_PLAY_KEEP_FORMANTS: _bindgen_ty_9 = 4;
pub const PHAST_PLAY_AS_WRITTEN: _bindgen_ty_9 = 8;
pub type _bindgen_ty_9 = ::core::ffi::c_uint;
pub const PHAST_STREAM_ITFR: _bindgen_ty_10 = 1;
pub const PHAST_STREAM_CLAWT: _bindgen_ty_10 = 2;
pub const PHAST_STREAM_PITCH: _bindgen_ty_10 = 3;
pub const PHAST_STREAM_TRACKS: _bindgen_ty_10 = 4;
pub const PHAST_STREAM_NOTES: _bindgen_ty_10 = 5;
pub type _bindgen_ty_10 = ::core::ffi::c_uint;
extern "C" {
    pub fn phast_version() -> *const ::core::ffi::c_char;
    pub fn phast_status_text(status: phast_status) -> *const ::core::ffi::c_char;
    pub fn phast_ctx_create(ctx: *mut *mut phast_ctx) -> phast_status;
    pub fn phast_ctx_free(ctx: *mut phast_ctx);
    pub fn phast_ctx_message(ctx: *const phast_ctx) -> *const ::core::ffi::c_char;
    pub fn phast_ctx_set_progress(
        ctx: *mut phast_ctx,
        progress: phast_progress_fn,
        user: *mut ::core::ffi::c_void,
    );
    pub fn phast_option_count() -> i32;
    pub fn phast_option_name(index: i32) -> *const ::core::ffi::c_char;
    pub fn phast_option_type(index: i32) -> i32;
    pub fn phast_option_min(index: i32) -> f64;
    pub fn phast_option_max(index: i32) -> f64;
    pub fn phast_option_default(index: i32) -> *const ::core::ffi::c_char;
    pub fn phast_option_unit(index: i32) -> *const ::core::ffi::c_char;
    pub fn phast_option_help(index: i32) -> *const ::core::ffi::c_char;
    pub fn phast_option_choices(index: i32) -> *const ::core::ffi::c_char;
    pub fn phast_option_analyses(index: i32) -> *const ::core::ffi::c_char;
    pub fn phast_opts_create(
        ctx: *mut phast_ctx,
        opts: *mut *mut phast_opts,
    ) -> phast_status;
    pub fn phast_opts_copy(
        ctx: *mut phast_ctx,
        from: *const phast_opts,
        opts: *mut *mut phast_opts,
    ) -> phast_status;
    pub fn phast_opts_free(opts: *mut phast_opts);
    pub fn phast_opts_set(
        ctx: *mut phast_ctx,
        opts: *mut phast_opts,
        name: *const ::core::ffi::c_char,
        value: *const ::core::ffi::c_char,
    ) -> phast_status;
    pub fn phast_opts_set_number(
        ctx: *mut phast_ctx,
        opts: *mut phast_opts,
        name: *const ::core::ffi::c_char,
        value: f64,
    ) -> phast_status;
    pub fn phast_opts_set_model(
        ctx: *mut phast_ctx,
        opts: *mut phast_opts,
        model: *const phast_model,
    ) -> phast_status;
    pub fn phast_opts_get(
        opts: *const phast_opts,
        name: *const ::core::ffi::c_char,
        text: *mut ::core::ffi::c_char,
        size: usize,
    ) -> usize;
    pub fn phast_opts_get_number(
        opts: *const phast_opts,
        name: *const ::core::ffi::c_char,
    ) -> f64;
    pub fn phast_model_builtin(
        ctx: *mut phast_ctx,
        name: *const ::core::ffi::c_char,
        model: *mut *mut phast_model,
    ) -> phast_status;
    pub fn phast_model_from_file(
        ctx: *mut phast_ctx,
        path: *const ::core::ffi::c_char,
        model: *mut *mut phast_model,
    ) -> phast_status;
    pub fn phast_model_from_memory(
        ctx: *mut phast_ctx,
        bytes: *const ::core::ffi::c_void,
        size: usize,
        model: *mut *mut phast_model,
    ) -> phast_status;
    pub fn phast_model_from_reader(
        ctx: *mut phast_ctx,
        read: phast_read_fn,
        user: *mut ::core::ffi::c_void,
        model: *mut *mut phast_model,
    ) -> phast_status;
    pub fn phast_model_from_tensors(
        ctx: *mut phast_ctx,
        metadata: *const ::core::ffi::c_char,
        fetch: phast_tensor_fn,
        user: *mut ::core::ffi::c_void,
        model: *mut *mut phast_model,
    ) -> phast_status;
    pub fn phast_model_free(model: *mut phast_model);
    pub fn phast_model_kind(model: *const phast_model) -> *const ::core::ffi::c_char;
    pub fn phast_model_hash(model: *const phast_model) -> *const ::core::ffi::c_char;
    pub fn phast_model_metadata(model: *const phast_model) -> *const ::core::ffi::c_char;
    pub fn phast_model_bytes(
        model: *const phast_model,
        size: *mut usize,
    ) -> *const ::core::ffi::c_void;
    pub fn phast_info_opts(info: *const phast_info) -> *const phast_opts;
    pub fn phast_info_model_count(info: *const phast_info) -> i32;
    pub fn phast_info_model(
        info: *const phast_info,
        index: i32,
    ) -> *const ::core::ffi::c_char;
    pub fn phast_info_model_hash(info: *const phast_info) -> *const ::core::ffi::c_char;
    pub fn phast_info_warning_count(info: *const phast_info) -> i32;
    pub fn phast_info_warning(
        info: *const phast_info,
        index: i32,
    ) -> *const ::core::ffi::c_char;
    pub fn phast_info_share(info: *const phast_info) -> f64;
    pub fn phast_info_json(
        info: *const phast_info,
        text: *mut ::core::ffi::c_char,
        size: usize,
    ) -> usize;
    pub fn phast_info_json_with(
        info: *const phast_info,
        warnings: *const *const ::core::ffi::c_char,
        text: *mut ::core::ffi::c_char,
        size: usize,
    ) -> usize;
    pub fn phast_grid_create(
        ctx: *mut phast_ctx,
        unit: i32,
        scale: i32,
        rows: i32,
        first_row: f64,
        row_step: f64,
        frames: i64,
        start: f64,
        hop: f64,
        grid: *mut *mut phast_grid,
    ) -> phast_status;
    pub fn phast_grid_free(grid: *mut phast_grid);
    pub fn phast_grid_unit(grid: *const phast_grid) -> i32;
    pub fn phast_grid_scale(grid: *const phast_grid) -> i32;
    pub fn phast_grid_rows(grid: *const phast_grid) -> i32;
    pub fn phast_grid_frames(grid: *const phast_grid) -> i64;
    pub fn phast_grid_row_step(grid: *const phast_grid) -> f64;
    pub fn phast_grid_hop(grid: *const phast_grid) -> f64;
    pub fn phast_grid_row_value(grid: *const phast_grid, row: f64) -> f64;
    pub fn phast_grid_row_of(grid: *const phast_grid, value: f64) -> f64;
    pub fn phast_grid_time(grid: *const phast_grid, frame: f64) -> f64;
    pub fn phast_itfr(
        ctx: *mut phast_ctx,
        samples: *const f32,
        length: i64,
        channels: i32,
        rate: f64,
        opts: *const phast_opts,
        tfr: *mut *mut phast_tfr,
    ) -> phast_status;
    pub fn phast_clawt(
        ctx: *mut phast_ctx,
        samples: *const f32,
        length: i64,
        channels: i32,
        rate: f64,
        opts: *const phast_opts,
        tfr: *mut *mut phast_tfr,
    ) -> phast_status;
    pub fn phast_features(
        ctx: *mut phast_ctx,
        samples: *const f32,
        length: i64,
        channels: i32,
        rate: f64,
        opts: *const phast_opts,
        tfr: *mut *mut phast_tfr,
    ) -> phast_status;
    pub fn phast_tfr_create(
        ctx: *mut phast_ctx,
        kind: i32,
        grid: *const phast_grid,
        planes: i32,
        values: *const f32,
        tfr: *mut *mut phast_tfr,
    ) -> phast_status;
    pub fn phast_tfr_free(tfr: *mut phast_tfr);
    pub fn phast_tfr_kind(tfr: *const phast_tfr) -> i32;
    pub fn phast_tfr_planes(tfr: *const phast_tfr) -> i32;
    pub fn phast_tfr_grid(tfr: *const phast_tfr) -> *const phast_grid;
    pub fn phast_tfr_info(tfr: *const phast_tfr) -> *const phast_info;
    pub fn phast_tfr_values(tfr: *const phast_tfr) -> *const f32;
    pub fn phast_tfr_draw(
        ctx: *mut phast_ctx,
        tfr: *const phast_tfr,
        plane: i32,
        peak: f64,
        range_db: f64,
        width: i32,
        height: i32,
        rgba: *mut u8,
    ) -> phast_status;
    pub fn phast_colour(level: f64) -> u32;
    pub fn phast_tfr_paint(
        ctx: *mut phast_ctx,
        tfr: *const phast_tfr,
        plane: i32,
        palette: i32,
        peak: f64,
        range_db: f64,
        width: i32,
        height: i32,
        rgba: *mut u8,
    ) -> phast_status;
    pub fn phast_palette_colour(palette: i32, level: f64) -> u32;
    pub fn phast_table_free(table: *mut phast_table);
    pub fn phast_table_length(table: *const phast_table) -> i64;
    pub fn phast_table_column_count(table: *const phast_table) -> i32;
    pub fn phast_table_column_name(
        table: *const phast_table,
        index: i32,
    ) -> *const ::core::ffi::c_char;
    pub fn phast_table_column(
        table: *const phast_table,
        name: *const ::core::ffi::c_char,
    ) -> *const f64;
    pub fn phast_table_info(table: *const phast_table) -> *const phast_info;
    pub fn phast_pitch(
        ctx: *mut phast_ctx,
        samples: *const f32,
        length: i64,
        channels: i32,
        rate: f64,
        opts: *const phast_opts,
        pitch: *mut *mut phast_table,
    ) -> phast_status;
    pub fn phast_tracks_find(
        ctx: *mut phast_ctx,
        samples: *const f32,
        length: i64,
        channels: i32,
        rate: f64,
        opts: *const phast_opts,
        tracks: *mut *mut phast_tracks,
    ) -> phast_status;
    pub fn phast_tracks_from_tfr(
        ctx: *mut phast_ctx,
        tfr: *const phast_tfr,
        opts: *const phast_opts,
        tracks: *mut *mut phast_tracks,
    ) -> phast_status;
    pub fn phast_tracks_refine(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        samples: *const f32,
        length: i64,
        channels: i32,
        rate: f64,
        opts: *const phast_opts,
        refined: *mut *mut phast_tracks,
    ) -> phast_status;
    pub fn phast_tracks_fit_orders(
        ctx: *mut phast_ctx,
        guides: *const phast_tracks,
        samples: *const f32,
        length: i64,
        channels: i32,
        rate: f64,
        opts: *const phast_opts,
        tracks: *mut *mut phast_tracks,
    ) -> phast_status;
    pub fn phast_tracks_create(
        ctx: *mut phast_ctx,
        unit: i32,
        tracks: *mut *mut phast_tracks,
    ) -> phast_status;
    pub fn phast_tracks_add(
        ctx: *mut phast_ctx,
        tracks: *mut phast_tracks,
        id: i32,
        parent: i32,
        order: f64,
        count: i64,
        times: *const f64,
        frequencies: *const f64,
        amplitudes: *const f64,
        phases: *const f64,
    ) -> phast_status;
    pub fn phast_tracks_free(tracks: *mut phast_tracks);
    pub fn phast_tracks_count(tracks: *const phast_tracks) -> i32;
    pub fn phast_tracks_unit(tracks: *const phast_tracks) -> i32;
    pub fn phast_tracks_info(tracks: *const phast_tracks) -> *const phast_info;
    pub fn phast_tracks_grid(tracks: *const phast_tracks) -> *const phast_grid;
    pub fn phast_tracks_id(tracks: *const phast_tracks, index: i32) -> i32;
    pub fn phast_tracks_parent(tracks: *const phast_tracks, index: i32) -> i32;
    pub fn phast_tracks_order(tracks: *const phast_tracks, index: i32) -> f64;
    pub fn phast_tracks_start(tracks: *const phast_tracks, index: i32) -> f64;
    pub fn phast_tracks_end(tracks: *const phast_tracks, index: i32) -> f64;
    pub fn phast_tracks_sounds(tracks: *const phast_tracks, index: i32) -> i32;
    pub fn phast_tracks_set_sounds(
        ctx: *mut phast_ctx,
        tracks: *mut phast_tracks,
        index: i32,
        sounds: i32,
    ) -> phast_status;
    pub fn phast_tracks_evaluate(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        index: i32,
        curve: i32,
        count: i64,
        times: *const f64,
        values: *mut f64,
    ) -> phast_status;
    pub fn phast_tracks_spline(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        index: i32,
        curve: i32,
        degree: *mut i32,
        count: *mut i64,
        knots: *mut *const f64,
        coefficients: *mut *const f64,
    ) -> phast_status;
    pub fn phast_tracks_sample(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        hop: f64,
        table: *mut *mut phast_table,
    ) -> phast_status;
    pub fn phast_tracks_sample_whole(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        hop: f64,
        table: *mut *mut phast_table,
    ) -> phast_status;
    pub fn phast_tracks_summarize(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        table: *mut *mut phast_table,
    ) -> phast_status;
    pub fn phast_tracks_summarize_sounds(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        gap: f64,
        table: *mut *mut phast_table,
    ) -> phast_status;
    pub fn phast_tracks_select(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        ids: *const i32,
        count: i32,
        kept: *mut *mut phast_tracks,
    ) -> phast_status;
    pub fn phast_tracks_filter(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        min_duration: f64,
        range_db: f64,
        kept: *mut *mut phast_tracks,
    ) -> phast_status;
    pub fn phast_tracks_transform(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        semitones: f64,
        stretch: f64,
        origin: f64,
        moved: *mut *mut phast_tracks,
    ) -> phast_status;
    pub fn phast_tracks_shift_pitch(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        semitones: f64,
        moved: *mut *mut phast_tracks,
    ) -> phast_status;
    pub fn phast_tracks_render(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        grid: *const phast_grid,
        tfr: *mut *mut phast_tfr,
    ) -> phast_status;
    pub fn phast_tracks_to_json(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        json: *mut *mut ::core::ffi::c_char,
    ) -> phast_status;
    pub fn phast_tracks_to_json_with(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        warnings: *const *const ::core::ffi::c_char,
        json: *mut *mut ::core::ffi::c_char,
    ) -> phast_status;
    pub fn phast_text_free(text: *mut ::core::ffi::c_char);
    pub fn phast_tracks_parse(
        ctx: *mut phast_ctx,
        text: *const ::core::ffi::c_char,
        size: usize,
        tracks: *mut *mut phast_tracks,
    ) -> phast_status;
    pub fn phast_tracks_save(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        path: *const ::core::ffi::c_char,
    ) -> phast_status;
    pub fn phast_tracks_load(
        ctx: *mut phast_ctx,
        path: *const ::core::ffi::c_char,
        tracks: *mut *mut phast_tracks,
    ) -> phast_status;
    pub fn phast_tracks_synthesize(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        start: f64,
        rate: f64,
        length: i64,
        sound: *mut f32,
    ) -> phast_status;
    pub fn phast_resynthesize(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        ids: *const i32,
        id_count: i32,
        samples: *const f32,
        length: i64,
        channels: i32,
        rate: f64,
        opts: *const phast_opts,
        sound: *mut f32,
        residual: *mut f32,
    ) -> phast_status;
    pub fn phast_onsets(
        ctx: *mut phast_ctx,
        samples: *const f32,
        length: i64,
        channels: i32,
        rate: f64,
        opts: *const phast_opts,
        onsets: *mut *mut phast_table,
    ) -> phast_status;
    pub fn phast_tempogram(
        ctx: *mut phast_ctx,
        samples: *const f32,
        length: i64,
        channels: i32,
        rate: f64,
        opts: *const phast_opts,
        tfr: *mut *mut phast_tfr,
    ) -> phast_status;
    pub fn phast_metrogram(
        ctx: *mut phast_ctx,
        tempogram: *const phast_tfr,
        opts: *const phast_opts,
        tfr: *mut *mut phast_tfr,
    ) -> phast_status;
    pub fn phast_rhythm(
        ctx: *mut phast_ctx,
        samples: *const f32,
        length: i64,
        channels: i32,
        rate: f64,
        opts: *const phast_opts,
        rhythm: *mut *mut phast_table,
    ) -> phast_status;
    pub fn phast_beats(
        ctx: *mut phast_ctx,
        samples: *const f32,
        length: i64,
        channels: i32,
        rate: f64,
        opts: *const phast_opts,
        beats: *mut *mut phast_table,
    ) -> phast_status;
    pub fn phast_signal_create(
        ctx: *mut phast_ctx,
        type_: i32,
        samples: *const ::core::ffi::c_void,
        length: i64,
        channels: i32,
        rate: f64,
        signal: *mut *mut phast_signal,
    ) -> phast_status;
    pub fn phast_signal_free(signal: *mut phast_signal);
    pub fn phast_signal_fit(
        ctx: *mut phast_ctx,
        signal: *const phast_signal,
        opts: *const phast_opts,
        fitted: *mut *mut phast_opts,
    ) -> phast_status;
    pub fn phast_opts_fit(
        ctx: *mut phast_ctx,
        opts: *mut phast_opts,
        analysis: *const ::core::ffi::c_char,
        signal: *const phast_signal,
    ) -> phast_status;
    pub fn phast_signal_itfr(
        ctx: *mut phast_ctx,
        signal: *const phast_signal,
        opts: *const phast_opts,
        tfr: *mut *mut phast_tfr,
    ) -> phast_status;
    pub fn phast_signal_clawt(
        ctx: *mut phast_ctx,
        signal: *const phast_signal,
        opts: *const phast_opts,
        tfr: *mut *mut phast_tfr,
    ) -> phast_status;
    pub fn phast_signal_features(
        ctx: *mut phast_ctx,
        signal: *const phast_signal,
        opts: *const phast_opts,
        tfr: *mut *mut phast_tfr,
    ) -> phast_status;
    pub fn phast_signal_pitch(
        ctx: *mut phast_ctx,
        signal: *const phast_signal,
        opts: *const phast_opts,
        pitch: *mut *mut phast_table,
    ) -> phast_status;
    pub fn phast_signal_notes(
        ctx: *mut phast_ctx,
        signal: *const phast_signal,
        opts: *const phast_opts,
        notes: *mut *mut phast_table,
        curves: *mut *mut phast_table,
    ) -> phast_status;
    pub fn phast_notes_to_midi(
        ctx: *mut phast_ctx,
        notes: *const phast_table,
        curves: *const phast_table,
        signal: *const phast_signal,
        opts: *const phast_opts,
        bytes: *mut *mut u8,
        size: *mut usize,
    ) -> phast_status;
    pub fn phast_bytes_free(bytes: *mut u8);
    pub fn phast_signal_tracks(
        ctx: *mut phast_ctx,
        signal: *const phast_signal,
        opts: *const phast_opts,
        tracks: *mut *mut phast_tracks,
    ) -> phast_status;
    pub fn phast_signal_refine(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        signal: *const phast_signal,
        opts: *const phast_opts,
        refined: *mut *mut phast_tracks,
    ) -> phast_status;
    pub fn phast_signal_fit_orders(
        ctx: *mut phast_ctx,
        guides: *const phast_tracks,
        signal: *const phast_signal,
        opts: *const phast_opts,
        tracks: *mut *mut phast_tracks,
    ) -> phast_status;
    pub fn phast_signal_tachometer(
        ctx: *mut phast_ctx,
        signal: *const phast_signal,
        opts: *const phast_opts,
        guide: *mut *mut phast_tracks,
    ) -> phast_status;
    pub fn phast_signal_onsets(
        ctx: *mut phast_ctx,
        signal: *const phast_signal,
        opts: *const phast_opts,
        onsets: *mut *mut phast_table,
    ) -> phast_status;
    pub fn phast_signal_onset_times(
        ctx: *mut phast_ctx,
        signal: *const phast_signal,
        opts: *const phast_opts,
        onsets: *mut *mut phast_table,
    ) -> phast_status;
    pub fn phast_signal_tempogram(
        ctx: *mut phast_ctx,
        signal: *const phast_signal,
        opts: *const phast_opts,
        tfr: *mut *mut phast_tfr,
    ) -> phast_status;
    pub fn phast_signal_rhythm(
        ctx: *mut phast_ctx,
        signal: *const phast_signal,
        opts: *const phast_opts,
        rhythm: *mut *mut phast_table,
    ) -> phast_status;
    pub fn phast_signal_beats(
        ctx: *mut phast_ctx,
        signal: *const phast_signal,
        opts: *const phast_opts,
        beats: *mut *mut phast_table,
    ) -> phast_status;
    pub fn phast_signal_resynthesize(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        ids: *const i32,
        id_count: i32,
        signal: *const phast_signal,
        opts: *const phast_opts,
        sound: *mut f32,
        residual: *mut f32,
    ) -> phast_status;
    pub fn phast_signal_denoise(
        ctx: *mut phast_ctx,
        signal: *const phast_signal,
        opts: *const phast_opts,
        sound: *mut f32,
        noise: *mut f32,
    ) -> phast_status;
    pub fn phast_signal_spectrogram(
        ctx: *mut phast_ctx,
        signal: *const phast_signal,
        opts: *const phast_opts,
        tfr: *mut *mut phast_tfr,
    ) -> phast_status;
    pub fn phast_signal_play(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        ids: *const i32,
        id_count: i32,
        signal: *const phast_signal,
        semitones: f64,
        stretch: f64,
        flags: i32,
        opts: *const phast_opts,
        length: i64,
        sound: *mut f32,
    ) -> phast_status;
    pub fn phast_signal_retune(
        ctx: *mut phast_ctx,
        tracks: *const phast_tracks,
        ids: *const i32,
        id_count: i32,
        signal: *const phast_signal,
        count: i64,
        times: *const f64,
        ends: *const f64,
        frequencies: *const f64,
        opts: *const phast_opts,
        sound: *mut f32,
    ) -> phast_status;
    pub fn phast_melody_parse(
        ctx: *mut phast_ctx,
        text: *const ::core::ffi::c_char,
        size: usize,
        melody: *mut *mut phast_table,
    ) -> phast_status;
    pub fn phast_melody_load(
        ctx: *mut phast_ctx,
        path: *const ::core::ffi::c_char,
        melody: *mut *mut phast_table,
    ) -> phast_status;
    pub fn phast_stream_open(
        ctx: *mut phast_ctx,
        kind: i32,
        channels: i32,
        rate: f64,
        expected_length: i64,
        opts: *const phast_opts,
        stream: *mut *mut phast_stream,
    ) -> phast_status;
    pub fn phast_stream_open_complex(
        ctx: *mut phast_ctx,
        kind: i32,
        channels: i32,
        rate: f64,
        expected_length: i64,
        opts: *const phast_opts,
        stream: *mut *mut phast_stream,
    ) -> phast_status;
    pub fn phast_stream_free(stream: *mut phast_stream);
    pub fn phast_stream_close(ctx: *mut phast_ctx, stream: *mut phast_stream);
    pub fn phast_stream_grid(stream: *const phast_stream) -> *const phast_grid;
    pub fn phast_stream_info(stream: *const phast_stream) -> *const phast_info;
    pub fn phast_stream_frame_size(stream: *const phast_stream) -> i32;
    pub fn phast_stream_latency(stream: *const phast_stream) -> f64;
    pub fn phast_stream_push(
        stream: *mut phast_stream,
        samples: *const f32,
        length: i64,
        taken: *mut i64,
    ) -> phast_status;
    pub fn phast_stream_push_doubles(
        stream: *mut phast_stream,
        samples: *const f64,
        length: i64,
        taken: *mut i64,
    ) -> phast_status;
    pub fn phast_stream_flush(stream: *mut phast_stream) -> phast_status;
    pub fn phast_stream_pull(
        ctx: *mut phast_ctx,
        stream: *mut phast_stream,
        frames: *mut f32,
        capacity: i64,
        count: *mut i64,
    ) -> phast_status;
    pub fn phast_stream_pull_pitch(
        ctx: *mut phast_ctx,
        stream: *mut phast_stream,
        frames: *mut f64,
        capacity: i64,
        count: *mut i64,
    ) -> phast_status;
    pub fn phast_stream_pull_notes(
        ctx: *mut phast_ctx,
        stream: *mut phast_stream,
        events: *mut f64,
        capacity: i64,
        count: *mut i64,
    ) -> phast_status;
    pub fn phast_stream_pull_tracks(
        ctx: *mut phast_ctx,
        stream: *mut phast_stream,
        pieces: *mut *mut phast_tracks,
    ) -> phast_status;
    pub fn phast_stream_finished(stream: *const phast_stream) -> i32;
    pub fn phast_stream_reset(
        ctx: *mut phast_ctx,
        stream: *mut phast_stream,
        time: f64,
    ) -> phast_status;
}
