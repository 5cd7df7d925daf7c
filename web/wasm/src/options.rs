//! Reading an options object. Its keys are the command's options, in camelCase.

use codecs::{CodeTable, Effort, MaxBits, MinCodeSize, Strictness};
use front::{CodeText, Course, FrontEnd, Named, Problem, Result, Settings};
use serde_json::{Map, Value};

/// The options that have not been read yet. `null` is the same as not given.
pub struct Options {
    unread: Map<String, Value>,
    pub front_end: FrontEnd,
}

/// The options that every operation takes. `F` is the kind of format that it can be given.
pub struct Request<F> {
    pub settings: Settings,
    pub course: Option<Course>,
    /// As named, or else the course's.
    pub format: Option<F>,
}

impl Options {
    pub fn new(object: Value, front_end: FrontEnd) -> Self {
        let mut options = if let Value::Object(options) = object { options } else { Map::new() };
        options.retain(|_, value| !value.is_null());
        Self { unread: options, front_end }
    }

    /// The name of the input file, which only the page has.
    pub fn file_name(&mut self) -> Result<Option<String>> {
        if self.front_end != FrontEnd::Page {
            return Ok(None);
        }
        self.take("name", "a string", |value| value.as_str().map(str::to_owned))
    }

    /// Reads every remaining option, and fails on one that is unknown.
    pub fn into_request<F: Named>(mut self) -> Result<Request<F>> {
        let course: Option<Course> =
            if self.front_end == FrontEnd::Page { self.choice("course")? } else { None };
        let (format, course_ties) = match (self.choice("format")?, course) {
            (None, Some(course)) => (F::from_name(course.format.name()), course.ties),
            (named, _) => (named, None),
        };
        let table = self.bytes("table")?.map(|table| CodeTable::read(&table[..])).transpose();
        let settings = Settings {
            method: self.choice("codec")?,
            element: self.choice("element")?.flatten(),
            bits: self.number("bits")?.map(MaxBits::new).transpose()?,
            min_code_size: self.number("minCodeSize")?.map(MinCodeSize::new).transpose()?,
            early_change: self.choice("earlyChange")?,
            code_text: self.code_text()?,
            ties: self.choice("ties")?.or(course_ties),
            table: table.map_err(|error| Problem::data(format!("table: {error}")))?,
            options: self.library_options()?,
            ..Settings::new(self.front_end)
        };
        match self.unread.keys().next() {
            Some(name) => Err(Problem::usage(format!("there is no option '{name}'"))),
            None => Ok(Request { settings, course, format }),
        }
    }

    fn library_options(&mut self) -> Result<codecs::Options> {
        let effort = match (self.flag("fast")?, self.flag("best")?) {
            (true, true) => return Err(Problem::usage("fast and best exclude each other")),
            (true, _) => Effort::Fast,
            (_, true) => Effort::Best,
            _ => Effort::Normal,
        };
        let mut options = codecs::Options::new()
            .effort(effort)
            .defer_clears(self.flag("deferClears")?)
            .max_output(self.number("maxOutput")?.unwrap_or(u64::MAX));
        if self.flag("strict")? {
            options = options.strictness(Strictness::Strict);
        }
        if let Some(dialect) = self.choice("nineBits")? {
            options = options.nine_bits(dialect);
        }
        if let Some(size) = self.number("size")? {
            options = options.size(size);
        }
        Ok(options)
    }

    fn code_text(&mut self) -> Result<CodeText> {
        let alphabet = self.bytes("alphabet")?;
        Ok(CodeText {
            alphabet: alphabet.map(|bytes| CodeText::parse_alphabet(&bytes)).transpose()?,
            table_size: self.number("tableSize")?,
            first_code: self.number("firstCode")?,
            controls: self.flag("controls")?,
        })
    }

    pub fn has(&self, name: &str) -> bool {
        self.unread.contains_key(name)
    }

    pub fn flag(&mut self, name: &str) -> Result<bool> {
        Ok(self.take(name, "true or false", Value::as_bool)?.unwrap_or(false))
    }

    pub fn number<T: TryFrom<u64>>(&mut self, name: &str) -> Result<Option<T>> {
        let number = self.take(name, "a whole number from 0 up", Value::as_u64)?;
        let out_of_range = |number| Problem::usage(format!("{name} is out of range: {number}"));
        number.map(|it| T::try_from(it).map_err(|_| out_of_range(it))).transpose()
    }

    /// `kit.js` sends a `Uint8Array` as an array of numbers.
    fn bytes(&mut self, name: &str) -> Result<Option<Vec<u8>>> {
        self.take(name, "a string or a Uint8Array", |value| match value {
            Value::String(text) => Some(text.clone().into_bytes()),
            _ => value.as_array()?.iter().map(|byte| byte.as_u64()?.try_into().ok()).collect(),
        })
    }

    /// `element: 4` and `element: "4"` are the same.
    fn choice<T: Named>(&mut self, name: &str) -> Result<Option<T>> {
        let word = |value: Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        self.unread
            .remove(name)
            .map(|value| T::parse(name, &word(value), self.front_end))
            .transpose()
    }

    fn take<T>(
        &mut self,
        name: &str,
        expected: &str,
        convert: fn(&Value) -> Option<T>,
    ) -> Result<Option<T>> {
        let wrong = |value| Problem::usage(format!("{name} must be {expected}, not {value}"));
        self.unread
            .remove(name)
            .map(|value| convert(&value).ok_or_else(|| wrong(value)))
            .transpose()
    }
}
