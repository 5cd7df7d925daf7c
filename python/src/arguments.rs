//! Reading keyword arguments. They have the names of the command's options, with `_` for `-`.

use std::num::NonZeroUsize;
use std::sync::LazyLock;
use std::thread;

use codecs::{CodeTable, Effort, MaxBits, MinCodeSize, Options, Strictness};
use front::{CodeText, Format, FrontEnd, Named, Settings};
use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyDict, PyString};

use crate::base::add_bases;
use crate::errors::{Failure, Result, usage};
use crate::request::Request;

/// The keyword arguments that have not been read yet. `None` is the same as not given.
pub struct Arguments<'py>(Vec<(String, Bound<'py, PyAny>)>);

impl<'py> FromPyObject<'_, 'py> for Arguments<'py> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let items = object.cast::<PyDict>()?.iter().filter(|(_, value)| !value.is_none());
        items.map(|(key, value)| Ok((key.extract()?, value))).collect::<PyResult<_>>().map(Self)
    }
}

/// The `format` argument.
pub struct FormatName(pub Option<Format>);

impl FromPyObject<'_, '_> for FormatName {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Self> {
        if !object.is_truthy()? {
            return Ok(Self(None));
        }
        let Ok(name) = object.cast::<PyString>() else {
            return Err(PyTypeError::new_err(format!(
                "format must be a name such as \"kit\" or \"Z\", not {}; {NO_LEVELS}",
                object.repr()?
            )));
        };
        Ok(Self(Some(parse("format", &name.to_cow()?)?)))
    }
}

const NO_LEVELS: &str = "there are no compression levels, only fast=True and best=True";

impl<'py> Arguments<'py> {
    /// Reads every remaining argument, and fails on one that is unknown.
    pub fn into_request(mut self, format: FormatName) -> Result<Request> {
        let mut settings = Settings::new(FrontEnd::Python);
        settings.method = self.choice("codec")?;
        settings.element = self.choice("element")?.flatten();
        settings.bits = self.take("bits")?.map(MaxBits::new).transpose()?;
        settings.min_code_size = self.take("min_code_size")?.map(MinCodeSize::new).transpose()?;
        settings.early_change = self.choice("early_change")?;
        settings.ties = self.choice("ties")?;
        settings.table = self.table()?;
        settings.code_text = self.code_text()?;
        let bases_in_memory = match self.remove("base") {
            Some(base) => add_bases(&base, &mut settings.bases)?,
            None => Vec::new(),
        };

        let (effort, size, threads) = (self.effort()?, self.take("size")?, self.threads()?);
        let max_output = self.take("max_output")?.unwrap_or(u64::MAX);
        let mut options = Options::new().effort(effort).max_output(max_output);
        options = options.threads(threads).defer_clears(self.flag("defer_clears")?);
        if self.flag("strict")? {
            options = options.strictness(Strictness::Strict);
        }
        if let Some(dialect) = self.choice("nine_bits")? {
            options = options.nine_bits(dialect);
        }
        if let Some(size) = size {
            options = options.size(size);
        }
        settings.options = options;
        let (format, is_quiet) = (settings.named_format(format.0), self.flag("quiet")?);
        self.refuse_the_rest()?;
        Ok(Request {
            settings,
            format,
            effort,
            size,
            max_output,
            threads,
            is_quiet,
            bases_in_memory,
        })
    }

    pub fn take<T: FromPyObjectOwned<'py>>(&mut self, name: &str) -> Result<Option<T>> {
        let Some(value) = self.remove(name) else { return Ok(None) };
        value.extract().map(Some).map_err(Into::into).map_err(|error: PyErr| {
            if error.is_instance_of::<PyOverflowError>(value.py()) {
                usage(format!("{name} is out of range: {value}"))
            } else {
                PyTypeError::new_err(format!("{name}: {}", error.value(value.py()))).into()
            }
        })
    }

    pub fn flag(&mut self, name: &str) -> PyResult<bool> {
        self.remove(name).map_or(Ok(false), |value| value.is_truthy())
    }

    fn remove(&mut self, name: &str) -> Option<Bound<'py, PyAny>> {
        self.0.iter().position(|(key, _)| key == name).map(|index| self.0.remove(index).1)
    }

    /// The value is converted with `str`, so `element=4` and `element="4"` are the same.
    fn choice<T: Named>(&mut self, name: &str) -> Result<Option<T>> {
        self.remove(name).map(|value| parse(name, &value.to_string())).transpose()
    }

    fn refuse_the_rest(self) -> Result<()> {
        let Some((name, _)) = self.0.first() else { return Ok(()) };
        let whole_only = format!("{name} works only with decompress and decompress_into");
        let unexpected = format!("unexpected keyword argument '{name}'");
        let message = match name.as_str() {
            "salvage" => return Err(usage(whole_only)),
            "offset" | "length" => whole_only + "; with a file, use seek and read",
            "level" | "compresslevel" | "preset" => format!("{unexpected}; {NO_LEVELS}"),
            _ => unexpected,
        };
        Err(PyTypeError::new_err(message).into())
    }

    fn effort(&mut self) -> Result<Effort> {
        Ok(match (self.flag("fast")?, self.flag("best")?) {
            (true, true) => return Err(usage("fast and best exclude each other")),
            (true, _) => Effort::Fast,
            (_, true) => Effort::Best,
            _ => Effort::Normal,
        })
    }

    /// 0 means one thread for each core.
    fn threads(&mut self) -> Result<NonZeroUsize> {
        static CORES: LazyLock<NonZeroUsize> =
            LazyLock::new(|| thread::available_parallelism().unwrap_or(NonZeroUsize::MIN));
        Ok(NonZeroUsize::new(self.take("threads")?.unwrap_or(1)).unwrap_or_else(|| *CORES))
    }

    fn code_text(&mut self) -> Result<CodeText> {
        let alphabet = self.remove("alphabet").map(|it| bytes_of("alphabet", &it)).transpose()?;
        Ok(CodeText {
            alphabet: alphabet.map(|bytes| CodeText::parse_alphabet(&bytes)).transpose()?,
            table_size: self.take("table_size")?,
            first_code: self.take("first_code")?,
            controls: self.flag("controls")?,
        })
    }

    /// The argument is the contents of a `.hi` file, or a path object that names one.
    fn table(&mut self) -> Result<Option<CodeTable>> {
        let Some(mut value) = self.remove("table") else { return Ok(None) };
        if value.hasattr("__fspath__")? {
            let path = value.py().import("pathlib")?.call_method1("Path", (value,))?;
            value = path.call_method0("read_bytes")?;
        }
        let table = CodeTable::read(&bytes_of("table", &value)?[..]);
        table.map(Some).map_err(|error| Failure::from(error).in_file(Some("table")))
    }
}

/// Fails on whatever is wrong regardless of the data. Returns the format, if it is known already.
#[pyfunction]
pub fn check_options(format: FormatName, options: Arguments) -> Result<Option<&'static str>> {
    let request = options.into_request(format)?;
    let coder = request.format.map(|format| request.settings.coder(format)).transpose()?;
    Ok(coder.map(|coder| coder.format.name()))
}

pub fn parse<T: Named>(option: &str, value: &str) -> Result<T> {
    Ok(T::parse(option, value, FrontEnd::Python)?)
}

fn bytes_of(name: &str, value: &Bound<PyAny>) -> PyResult<Vec<u8>> {
    if let Ok(text) = value.cast::<PyString>() {
        return Ok(text.to_cow()?.as_bytes().to_vec());
    }
    let bytes = value.extract::<PyBackedBytes>().map(|bytes| bytes.to_vec());
    bytes.map_err(|_| PyTypeError::new_err(format!("{name} must be a str or bytes")))
}
