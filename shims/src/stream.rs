//! Running either coder from a reader to a writer.

use alloc::vec::Vec;
use std::io::{self, BufRead, ErrorKind, Write};

use crate::outcome::{LzwError, StreamResult};
use crate::run::{Coder, Extent, Failure, Run};

const DEFAULT_BUFFER_SIZE: usize = 64 << 10;

pub struct Stream<'d, C, W> {
    coder: &'d mut C,
    writer: W,
    buffer: Buffer<'d>,
}

struct Buffer<'d> {
    lent: Option<&'d mut [u8]>,
    own: Vec<u8>,
    own_size: usize,
}

impl Buffer<'_> {
    fn bytes(&mut self) -> &mut [u8] {
        self.lent.as_deref_mut().unwrap_or_else(|| {
            self.own.resize(self.own_size, 0);
            &mut self.own
        })
    }
}

impl<'d, C: Coder, W> Stream<'d, C, W> {
    pub fn new(coder: &'d mut C, writer: W) -> Self {
        let buffer = Buffer { lent: None, own: Vec::new(), own_size: DEFAULT_BUFFER_SIZE };
        Self { coder, writer, buffer }
    }

    pub fn set_buffer_size(&mut self, size: usize) {
        assert!(size > 0, "the buffer must not be empty");
        self.buffer.own_size = size;
    }

    pub fn set_buffer(&mut self, buffer: &'d mut [u8]) {
        assert!(!buffer.is_empty(), "the buffer must not be empty");
        self.buffer.lent = Some(buffer);
    }

    pub fn copy(&mut self, mut reader: impl BufRead, extent: Extent) -> StreamResult
    where
        W: Write,
    {
        let (mut run, buffer) = (Run::new(self.coder, extent), self.buffer.bytes());
        let mut copy = || {
            while run.outcome.is_none() {
                let input = if run.is_draining { &[] } else { reader.fill_buf()? };
                let (read, written) = run.step(input, buffer);
                reader.consume(read);
                self.writer.write_all(&buffer[..written])?;
            }
            Ok(())
        };
        let copied = copy();
        result(run, copied)
    }

    #[cfg(feature = "async")]
    pub async fn copy_async(
        &mut self,
        reader: impl futures::AsyncBufRead,
        extent: Extent,
    ) -> StreamResult
    where
        W: futures::AsyncWrite + Unpin,
    {
        use core::pin::{Pin, pin};
        use core::task::{Poll, ready};

        let (mut run, buffer) = (Run::new(self.coder, extent), self.buffer.bytes());
        let (mut reader, mut unwritten) = (pin!(reader), 0..0);
        let copy = core::future::poll_fn(|context| {
            loop {
                if !unwritten.is_empty() {
                    let bytes = &buffer[unwritten.clone()];
                    match ready!(Pin::new(&mut self.writer).poll_write(context, bytes))? {
                        0 => return Poll::Ready(Err(ErrorKind::WriteZero.into())),
                        count => unwritten.start += count,
                    }
                } else if run.outcome.is_some() {
                    return Poll::Ready(Ok(()));
                } else {
                    let input = match run.is_draining {
                        true => &[],
                        false => ready!(reader.as_mut().poll_fill_buf(context))?,
                    };
                    let (read, written) = run.step(input, buffer);
                    reader.as_mut().consume(read);
                    unwritten = 0..written;
                }
            }
        });
        let copied = copy.await;
        result(run, copied)
    }
}

fn result<C>(run: Run<C>, copied: io::Result<()>) -> StreamResult {
    let status = copied.and(match run.outcome {
        Some(Err(Failure::InvalidCode)) => {
            Err(io::Error::new(ErrorKind::InvalidData, LzwError::InvalidCode))
        }
        Some(Err(Failure::NoEndCode)) => {
            Err(io::Error::new(ErrorKind::UnexpectedEof, "the LZW stream has no end code"))
        }
        _ => Ok(()),
    });
    StreamResult { bytes_read: run.read, bytes_written: run.written, status }
}
