//! Keyword arguments, spelled as the command's options are.

use std::num::NonZeroUsize;
use std::sync::LazyLock;
use std::thread;

use codecs::{Alphabet, CodeTable, Effort, NineBits, Options, Ties};
use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyDict, PyString};

use crate::failure::{Failure, Outcome, misuse};

pub const TIES: [(&str, Ties); 2] = [("fifo", Ties::Fifo), ("heap", Ties::Heap)];

/// The options that belong to some formats only.
const OWNERS: [(&[&str], &str); 7] = [
    (&["codec", "element", "salvage"], "kit"),
    (&["bits"], "Z"),
    (&["min_code_size"], "gif"),
    (&["early_change"], "pdf"),
    (&["alphabet", "table_size", "first_code", "controls"], "codes"),
    (&["ties"], "zap or huf"),
    (&["table"], "hc"),
];

/// The arguments that have not yet been taken. `None` is the same as not given.
pub struct Given<'py>(Vec<(String, Bound<'py, PyAny>)>);

impl<'py> FromPyObject<'_, 'py> for Given<'py> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let items = object.cast::<PyDict>()?.iter().filter(|(_, value)| !value.is_none());
        items.map(|(key, value)| Ok((key.extract()?, value))).collect::<Result<_, _>>().map(Self)
    }
}

impl<'py> Given<'py> {
    pub fn any(&mut self, name: &str) -> Option<Bound<'py, PyAny>> {
        self.0.iter().position(|(key, _)| key == name).map(|index| self.0.remove(index).1)
    }

    pub fn take<T: FromPyObjectOwned<'py>>(&mut self, name: &str) -> PyResult<Option<T>> {
        let Some(value) = self.any(name) else { return Ok(None) };
        value.extract().map(Some).map_err(Into::into).map_err(|error: PyErr| {
            if error.is_instance_of::<PyOverflowError>(value.py()) {
                misuse(format!("{name} is out of range: {value}"))
            } else {
                PyTypeError::new_err(format!("{name}: {}", error.value(value.py())))
            }
        })
    }

    pub fn flag(&mut self, name: &str) -> PyResult<bool> {
        self.any(name).map_or(Ok(false), |value| value.is_truthy())
    }

    /// A number may be given for the word that spells it.
    pub fn choice<T: Copy>(&mut self, name: &str, choices: &[(&str, T)]) -> PyResult<Option<T>> {
        self.any(name).map(|value| choose(name, &value.to_string(), choices)).transpose()
    }

    /// Fails if any argument is left.
    pub fn finish(self) -> PyResult<()> {
        let Some((name, _)) = self.0.first() else { return Ok(()) };
        Err(match OWNERS.iter().find(|(names, _)| names.contains(&name.as_str())) {
            Some((_, owner)) => misuse(format!("{name} goes with the {owner} format only")),
            None => PyTypeError::new_err(format!("unexpected keyword argument '{name}'")),
        })
    }

    pub fn effort(&mut self) -> PyResult<Effort> {
        Ok(match (self.flag("fast")?, self.flag("best")?) {
            (true, true) => return Err(misuse("fast and best exclude each other")),
            (true, _) => Effort::Fast,
            (_, true) => Effort::Best,
            _ => Effort::Normal,
        })
    }

    /// The threads and the 9-bit dialect.
    pub fn tuning(&mut self) -> PyResult<Options> {
        static CORES: LazyLock<NonZeroUsize> =
            LazyLock::new(|| thread::available_parallelism().unwrap_or(NonZeroUsize::MIN));
        let threads = NonZeroUsize::new(self.take("threads")?.unwrap_or(1));
        let options = Options::new().threads(threads.unwrap_or_else(|| *CORES));
        let dialects = [("widen", NineBits::Widen), ("stay", NineBits::Stay)];
        let nine_bits = self.choice("nine_bits", &dialects)?.into_iter();
        Ok(nine_bits.fold(options, Options::nine_bits))
    }

    pub fn alphabet(&mut self) -> Outcome<Alphabet> {
        let bytes = self.text("alphabet")?.map(|bytes| Alphabet::new(&bytes)).transpose()?;
        let sizes = self.take("table_size")?;
        let sized = sizes.into_iter().try_fold(bytes.unwrap_or_default(), Alphabet::table_size)?;
        let numbered = sized.first_code(self.take("first_code")?.unwrap_or(0))?;
        Ok(if self.flag("controls")? { numbered.controls()? } else { numbered })
    }

    /// From the contents of a `.hi` file, or from a path object that names one.
    pub fn table(&mut self) -> Outcome<Option<CodeTable>> {
        let Some(mut value) = self.any("table") else { return Ok(None) };
        if value.hasattr("__fspath__")? {
            let path = value.py().import("pathlib")?.call_method1("Path", (value,))?;
            value = path.call_method0("read_bytes")?;
        }
        let table = CodeTable::read(&text_of("table", &value)?[..]);
        table.map(Some).map_err(|error| Failure::from(error).in_file(Some("table")))
    }

    fn text(&mut self, name: &str) -> PyResult<Option<Vec<u8>>> {
        self.any(name).map(|value| text_of(name, &value)).transpose()
    }
}

fn text_of(name: &str, value: &Bound<PyAny>) -> PyResult<Vec<u8>> {
    if let Ok(text) = value.cast::<PyString>() {
        return Ok(text.to_cow()?.as_bytes().to_vec());
    }
    let bytes = value.extract::<PyBackedBytes>().map(|bytes| bytes.to_vec());
    bytes.map_err(|_| PyTypeError::new_err(format!("{name} must be a str or bytes")))
}

pub fn choose<T: Copy>(name: &str, word: &str, choices: &[(&str, T)]) -> PyResult<T> {
    choices.iter().find(|choice| choice.0 == word).map(|choice| choice.1).ok_or_else(|| {
        let words: Vec<_> = choices.iter().map(|choice| choice.0).collect();
        misuse(format!("{name} must be one of {}, not '{word}'", words.join(", ")))
    })
}

pub fn word_for<T: PartialEq>(value: T, choices: &[(&'static str, T)]) -> Option<&'static str> {
    choices.iter().find(|choice| choice.1 == value).map(|choice| choice.0)
}
