//! The four crates behind one interface, with results that can be compared.

use std::io::{BufRead, ErrorKind, Write};

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub is_msb: bool,
    pub size: u8,
    pub is_tiff: bool,
    pub yields: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    Ok,
    NoProgress,
    Done,
    Invalid,
    Io(ErrorKind),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Call {
    pub read: usize,
    pub written: usize,
    pub status: Status,
}

/// Whether to call `decode` or `decode_all`, and the same to encode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Extent {
    Part,
    All,
}

pub trait Coder {
    fn bytes(&mut self, input: &[u8], output: &mut [u8]) -> Call;
    fn whole(&mut self, input: &[u8]) -> Result<Vec<u8>, String>;
    fn vector(&mut self, input: &[u8], output: &mut Vec<u8>, extent: Extent) -> Call;
    fn stream(&mut self, from: &mut dyn BufRead, to: &mut dyn Write, how: (Extent, usize)) -> Call;
    fn restart(&mut self);
}

pub trait Decoder: Coder {
    fn ended(&self) -> bool;
}

pub trait Encoder: Coder {
    fn end(&mut self);
}

pub struct Subject {
    pub decoder: fn(Settings) -> Box<dyn Decoder + Send>,
    pub encoder: fn(Settings) -> Box<dyn Encoder + Send>,
}

macro_rules! call {
    ($weezl:ident, $result:expr) => {{
        let result = $result;
        let status = match result.status {
            Ok($weezl::LzwStatus::Ok) => Status::Ok,
            Ok($weezl::LzwStatus::NoProgress) => Status::NoProgress,
            Ok($weezl::LzwStatus::Done) => Status::Done,
            Err($weezl::LzwError::InvalidCode) => Status::Invalid,
        };
        Call { read: result.consumed_in, written: result.consumed_out, status }
    }};
}

macro_rules! coder {
    ($weezl:ident, $Coder:ty, $bytes:ident, $part:ident, $all:ident) => {
        impl Coder for $Coder {
            fn bytes(&mut self, input: &[u8], output: &mut [u8]) -> Call {
                call!($weezl, self.$bytes(input, output))
            }

            fn whole(&mut self, input: &[u8]) -> Result<Vec<u8>, String> {
                self.$part(input).map_err(|error| format!("{error} ({error:?})"))
            }

            fn vector(&mut self, input: &[u8], output: &mut Vec<u8>, extent: Extent) -> Call {
                match extent {
                    Extent::Part => call!($weezl, self.into_vec(output).$part(input)),
                    Extent::All => call!($weezl, self.into_vec(output).$all(input)),
                }
            }

            fn stream(
                &mut self,
                from: &mut dyn BufRead,
                to: &mut dyn Write,
                (extent, buffer_size): (Extent, usize),
            ) -> Call {
                let mut lent = vec![0; buffer_size];
                let mut stream = self.into_stream(to);
                match buffer_size % 2 {
                    0 => stream.set_buffer_size(buffer_size),
                    _ => stream.set_buffer(&mut lent),
                }
                let $weezl::StreamResult { bytes_read, bytes_written, status } = match extent {
                    Extent::Part => stream.$part(from),
                    Extent::All => stream.$all(from),
                };
                let status = status.map_or_else(|error| Status::Io(error.kind()), |()| Status::Ok);
                Call { read: bytes_read, written: bytes_written, status }
            }

            fn restart(&mut self) {
                self.reset();
            }
        }
    };
}

macro_rules! configuration {
    ($weezl:ident::$module:ident, $settings:ident) => {{
        let order = if $settings.is_msb { $weezl::BitOrder::Msb } else { $weezl::BitOrder::Lsb };
        match $settings.is_tiff {
            true => $weezl::$module::Configuration::with_tiff_size_switch(order, $settings.size),
            false => $weezl::$module::Configuration::new(order, $settings.size),
        }
    }};
}

macro_rules! subject {
    ($NAME:ident, $weezl:ident) => {
        coder!($weezl, $weezl::decode::Decoder, decode_bytes, decode, decode_all);
        coder!($weezl, $weezl::encode::Encoder, encode_bytes, encode, encode_all);

        impl Decoder for $weezl::decode::Decoder {
            fn ended(&self) -> bool {
                self.has_ended()
            }
        }

        impl Encoder for $weezl::encode::Encoder {
            fn end(&mut self) {
                self.finish();
            }
        }

        pub const $NAME: Subject = Subject {
            decoder: |settings| {
                let configuration = configuration!($weezl::decode, settings);
                Box::new(configuration.with_yield_on_full_buffer(settings.yields).build())
            },
            encoder: |settings| Box::new(configuration!($weezl::encode, settings).build()),
        };

        // Compiles only if the types have these traits.
        const _: fn() = || {
            use std::panic::{RefUnwindSafe, UnwindSafe};
            use $weezl::*;
            fn movable<T: Send + Unpin>() {}
            fn plain<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + std::fmt::Debug>() {}
            fn cloned<T: Clone>() {}
            fn copied<T: Copy>() {}
            fn error<T: std::error::Error>() {}
            movable::<(decode::Decoder, decode::IntoVec, decode::IntoStream<Vec<u8>>)>();
            movable::<(encode::Encoder, encode::IntoVec, encode::IntoStream<Vec<u8>>)>();
            movable::<StreamResult>();
            plain::<(BitOrder, LzwStatus, LzwError, BufferResult)>();
            plain::<(decode::Configuration, encode::Configuration)>();
            cloned::<(decode::Configuration, encode::Configuration)>();
            copied::<(BitOrder, LzwStatus, LzwError)>();
            error::<LzwError>();
        };
    };
}

subject!(OLD_WEEZL, old_weezl);
subject!(OLD_SHIM, old_shim);
subject!(WEEZL, weezl);
subject!(SHIM, shim);
