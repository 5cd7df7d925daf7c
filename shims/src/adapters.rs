//! The `into_*` methods and their types, which differ between the two directions only in name.

macro_rules! adapters {
    ($Coder:ident, $part:ident, $rest:ident) => {
        impl $Coder {
            /// Codes one whole stream, with its end code, into a new vector.
            pub fn $part(&mut self, data: &[u8]) -> Result<Vec<u8>, crate::LzwError> {
                let mut output = Vec::new();
                self.into_vec(&mut output).$rest(data).status.map(|_| output)
            }

            /// Sends the output to the end of `vec`.
            pub fn into_vec<'lt>(&'lt mut self, vec: &'lt mut Vec<u8>) -> IntoVec<'lt> {
                IntoVec { coder: self, vector: vec }
            }

            /// Sends the output to `writer`, which is never flushed.
            #[cfg(feature = "std")]
            pub fn into_stream<W: std::io::Write>(&mut self, writer: W) -> IntoStream<'_, W> {
                IntoStream(crate::stream::Stream::new(self, writer))
            }

            /// Sends the output to an asynchronous `writer`, which is never flushed.
            #[cfg(feature = "async")]
            pub fn into_async<W: futures::AsyncWrite>(&mut self, writer: W) -> IntoAsync<'_, W> {
                IntoAsync(crate::stream::Stream::new(self, writer))
            }
        }

        /// A coder joined to a vector.
        pub struct IntoVec<'d> {
            coder: &'d mut $Coder,
            vector: &'d mut Vec<u8>,
        }

        impl IntoVec<'_> {
            /// Codes a part of a stream.
            pub fn $part(&mut self, read: &[u8]) -> crate::outcome::VectorResult {
                crate::run::Run::new(self.coder, crate::run::Extent::Part).append(read, self.vector)
            }

            /// Codes the rest of a stream, with its end code.
            pub fn $rest(self, read: &[u8]) -> crate::outcome::VectorResult {
                crate::run::Run::new(self.coder, crate::run::Extent::Rest).append(read, self.vector)
            }
        }

        /// A coder joined to a writer.
        #[cfg(feature = "std")]
        pub struct IntoStream<'d, W>(crate::stream::Stream<'d, $Coder, W>);

        #[cfg(feature = "std")]
        impl<'d, W: std::io::Write> IntoStream<'d, W> {
            /// Codes a part of a stream.
            pub fn $part(&mut self, read: impl std::io::BufRead) -> crate::StreamResult {
                self.0.copy(read, crate::run::Extent::Part)
            }

            /// Codes the rest of a stream, with its end code.
            pub fn $rest(mut self, read: impl std::io::BufRead) -> crate::StreamResult {
                self.0.copy(read, crate::run::Extent::Rest)
            }

            adapters!(@buffer_methods 'd);
        }

        /// A coder joined to an asynchronous writer.
        #[cfg(feature = "async")]
        pub struct IntoAsync<'d, W>(crate::stream::Stream<'d, $Coder, W>);

        #[cfg(feature = "async")]
        impl<'d, W: futures::AsyncWrite + Unpin> IntoAsync<'d, W> {
            /// Codes a part of a stream.
            pub async fn $part(&mut self, read: impl futures::AsyncBufRead) -> crate::StreamResult {
                self.0.copy_async(read, crate::run::Extent::Part).await
            }

            /// Codes the rest of a stream, with its end code.
            pub async fn $rest(mut self, read: impl futures::AsyncBufRead) -> crate::StreamResult {
                self.0.copy_async(read, crate::run::Extent::Rest).await
            }

            adapters!(@buffer_methods 'd);
        }
    };

    (@buffer_methods $d:lifetime) => {
        /// Sets how much is written at a time, unless a buffer is lent. Panics if `size` is 0.
        pub fn set_buffer_size(&mut self, size: usize) {
            self.0.set_buffer_size(size);
        }

        /// Lends the buffer that output passes through. Panics if it is empty.
        pub fn set_buffer(&mut self, buffer: &$d mut [u8]) {
            self.0.set_buffer(buffer);
        }
    };
}
