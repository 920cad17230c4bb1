use std::ffi::{c_char, c_void};
use std::io::{ErrorKind as IoKind, Read};
use std::path::Path;

use phast_sys::*;

use crate::context::Callback;
use crate::raw::{self, Owned};
use crate::{Context, Error, ErrorKind, Result};

type Fill<'a> = &'a mut dyn FnMut(&mut [u8]) -> i64;
type Fetch<'a> = &'a mut dyn FnMut(&str, &[i64], &mut [f32]) -> bool;

unsafe extern "C" fn fill_buffer(user: *mut c_void, buffer: *mut c_void, size: usize) -> i64 {
    buffer.write_bytes(0, size); // a slice may not be uninitialised
    let buffer = std::slice::from_raw_parts_mut(buffer.cast(), size);
    Callback::<Fill>::run(user, |fill| fill(buffer)).unwrap_or(-1)
}

unsafe extern "C" fn fetch_tensor(
    user: *mut c_void,
    name: *const c_char,
    rank: i32,
    shape: *const i64,
    values: *mut f32,
) -> i32 {
    let shape = raw::slice(shape, rank as usize);
    let size = shape.iter().product::<i64>() as usize;
    values.write_bytes(0, size);
    let values = std::slice::from_raw_parts_mut(values, size);
    let found = Callback::<Fetch>::run(user, |fetch| fetch(raw::text(name), shape, values));
    i32::from(found != Some(true))
}

/// A network's weights, for [`Options::with_model`](crate::Options::with_model).
pub struct Model(pub(crate) Owned<phast_model>);

impl Model {
    fn create(make: impl FnOnce(*mut phast_ctx, *mut *mut phast_model) -> i32) -> Result<Self> {
        Context::new()?.create(phast_model_free, make).map(Self)
    }

    /// `"tonal"`, `"harmonic"`, `"rhythm"` or `"beat"`.
    pub fn builtin(name: &str) -> Result<Self> {
        let name = raw::c_text(name)?;
        // SAFETY: the name is terminated.
        Self::create(|ctx, out| unsafe { phast_model_builtin(ctx, name.as_ptr(), out) })
    }

    /// A safetensors file, as the trainer exports it.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = raw::c_path(path.as_ref())?;
        // SAFETY: the path is terminated.
        Self::create(|ctx, out| unsafe { phast_model_from_file(ctx, path.as_ptr(), out) })
    }

    /// The bytes of such a file, which are copied.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let (data, size) = (bytes.as_ptr().cast(), bytes.len());
        // SAFETY: the pointer and the size are a slice's.
        Self::create(|ctx, out| unsafe { phast_model_from_memory(ctx, data, size, out) })
    }

    /// Such a file from a reader.
    pub fn from_reader(mut reader: impl Read) -> Result<Self> {
        let mut failure = None;
        let mut fill = |buffer: &mut [u8]| loop {
            match reader.read(buffer) {
                Ok(size) => break size.min(buffer.len()) as i64,
                Err(error) if error.kind() == IoKind::Interrupted => {}
                Err(error) => {
                    failure = Some(Error::new(ErrorKind::Io, error.to_string()));
                    break -1;
                }
            }
        };
        let mut callback = Callback::<Fill>::new(&mut fill);
        // SAFETY: the callback is of the type that `fill_buffer` expects, and outlives the call.
        let model = Self::create(|ctx, out| unsafe {
            phast_model_from_reader(ctx, Some(fill_buffer), callback.as_user(), out)
        });
        callback.resume_panic();
        failure.map_or(model, Err)
    }

    /// Weights in a store of your own. `metadata` is as [`metadata`](Self::metadata) gives it.
    /// `fetch` gets each tensor's name and shape, fills it in row-major order, and says if it could.
    pub fn from_tensors(
        metadata: &str,
        mut fetch: impl FnMut(&str, &[i64], &mut [f32]) -> bool,
    ) -> Result<Self> {
        let metadata = raw::c_text(metadata)?;
        let mut callback = Callback::<Fetch>::new(&mut fetch);
        // SAFETY: the callback is of the type that `fetch_tensor` expects, and outlives the call.
        let model = Self::create(|ctx, out| unsafe {
            phast_model_from_tensors(
                ctx,
                metadata.as_ptr(),
                Some(fetch_tensor),
                callback.as_user(),
                out,
            )
        });
        callback.resume_panic();
        model
    }

    /// What it draws, as for [`builtin`](Self::builtin).
    pub fn kind(&self) -> &str {
        // SAFETY: the text lasts as long as the model.
        unsafe { raw::text(phast_model_kind(self.0.pointer)) }
    }

    /// The hash of the weights, in hex.
    pub fn hash(&self) -> &str {
        // SAFETY: the text lasts as long as the model.
        unsafe { raw::text(phast_model_hash(self.0.pointer)) }
    }

    /// The network's shape and how it was trained, as JSON.
    pub fn metadata(&self) -> &str {
        // SAFETY: the text lasts as long as the model.
        unsafe { raw::text(phast_model_metadata(self.0.pointer)) }
    }

    /// The model as a safetensors file.
    pub fn as_bytes(&self) -> &[u8] {
        let mut size = 0;
        // SAFETY: the bytes last as long as the model.
        unsafe {
            let bytes = phast_model_bytes(self.0.pointer, &mut size);
            raw::slice(bytes.cast(), size)
        }
    }
}
