//! Little-endian words and long integers, with their running CRC-32. Checkpoints, scratch files and
//! the values sent between machines are all made of them.

use super::error::{Error, ErrorKind, Result};
use crc32fast::Hasher;
use rug::Integer;
use rug::integer::Order;
use std::io::{Read, Write};

const WORDS_AT_A_TIME: usize = 1 << 13;

pub struct Words<T> {
    inner: T,
    checksum: Hasher,
    /// What is read or written, for messages.
    name: &'static str,
    bytes: Vec<u8>,
}

impl<T> Words<T> {
    pub fn new(inner: T, name: &'static str) -> Self {
        Self { inner, checksum: Hasher::new(), name, bytes: Vec::new() }
    }

    pub fn damaged(&self, how: &str) -> Error {
        Error::new(ErrorKind::Checkpoint, format!("{} is damaged: {how}", self.name))
    }
}

impl<W: Write> Words<W> {
    pub fn put(&mut self, words: &[u64]) -> Result<()> {
        for part in words.chunks(WORDS_AT_A_TIME) {
            self.bytes.clear();
            self.bytes.extend(part.iter().flat_map(|word| word.to_le_bytes()));
            self.checksum.update(&self.bytes);
            self.inner.write_all(&self.bytes)?;
        }
        Ok(())
    }

    pub fn put_integers(&mut self, list: &[Integer]) -> Result<()> {
        self.put(&[list.len() as u64])?;
        list.iter().try_for_each(|x| {
            self.put(&[2 * x.as_limbs().len() as u64 + u64::from(x.is_negative())])?;
            self.put(x.as_limbs())
        })
    }

    /// Ends with the checksum.
    pub fn seal(mut self) -> Result<W> {
        self.put(&[self.checksum.clone().finalize().into()])?;
        self.inner.flush()?;
        Ok(self.inner)
    }
}

/// Nothing is allocated on the word of a length: lists grow as their bytes arrive.
impl<R: Read> Words<R> {
    pub fn take(&mut self, count: u64) -> Result<Vec<u64>> {
        let mut words = Vec::new();
        while (words.len() as u64) < count {
            let part = (count - words.len() as u64).min(WORDS_AT_A_TIME as u64) as usize;
            self.bytes.resize(8 * part, 0);
            match self.inner.read_exact(&mut self.bytes) {
                Err(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
                    return Err(self.damaged("it ends too soon"));
                }
                outcome => outcome?,
            }
            self.checksum.update(&self.bytes);
            words.extend(self.bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)));
        }
        Ok(words)
    }

    pub fn word(&mut self) -> Result<u64> {
        Ok(self.take(1)?[0])
    }

    pub fn integers(&mut self) -> Result<Vec<Integer>> {
        let integers = (0..self.word()?).map(|_| {
            let head = self.word()?;
            let size = Integer::from_digits(&self.take(head / 2)?, Order::Lsf);
            Ok(if head % 2 == 1 { -size } else { size })
        });
        integers.collect()
    }

    /// Reads the checksum, and refuses all that came before if it is wrong.
    pub fn check_seal(&mut self) -> Result<()> {
        if u64::from(self.checksum.clone().finalize()) != self.word()? {
            return Err(self.damaged("its checksum is wrong"));
        }
        Ok(())
    }
}
