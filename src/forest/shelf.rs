//! Where carried rows wait between two uses: in memory, or in a scratch file with a checksum.
//!
//! A scratch file has no name, so the system removes it however the process ends. It goes when the
//! last rows in it are dropped.

use crate::runtime::checked_bytes::Words;
use crate::runtime::error::{Error, ErrorKind, Result};
use rug::Integer;
use std::borrow::Cow;
use std::fs::File;
use std::io::{BufReader, BufWriter, Read, Seek};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::Arc;

const NAME: &str = "the scratch file";

/// Some lists of integers that are put away.
pub enum Shelved {
    Memory(Vec<Vec<Integer>>),
    Disk { file: Arc<File>, offset: u64 },
}

/// A reader with its own place in a shared file.
struct At<'a>(&'a File, u64);

impl Read for At<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = self.0.read_at(buffer, self.1)?;
        self.1 += count as u64;
        Ok(count)
    }
}

impl Shelved {
    pub fn view(&self) -> Result<Cow<'_, [Vec<Integer>]>> {
        match self {
            Self::Memory(lists) => Ok(lists.into()),
            Self::Disk { file, offset } => {
                let mut words = Words::new(BufReader::new(At(file, *offset)), NAME);
                if words.word()? != *offset {
                    return Err(words.damaged("a part is out of its place"));
                }
                let lists: Vec<_> =
                    (0..words.word()?).map(|_| words.integers()).collect::<Result<_>>()?;
                words.check_seal()?;
                Ok(lists.into())
            }
        }
    }

    pub fn take(self) -> Result<Vec<Vec<Integer>>> {
        match self {
            Self::Memory(lists) => Ok(lists),
            on_disk => Ok(on_disk.view()?.into_owned()),
        }
    }
}

/// Puts lists away in one new scratch file, or in memory if it has no folder.
pub struct Shelf {
    folder: Option<Arc<Path>>,
    file: Option<Arc<File>>,
}

impl Shelf {
    pub fn new(folder: Option<Arc<Path>>) -> Self {
        Self { folder, file: None }
    }

    pub fn put(&mut self, lists: Vec<Vec<Integer>>) -> Result<Shelved> {
        let Some(folder) = &self.folder else { return Ok(Shelved::Memory(lists)) };
        let mut write = || -> Result<Shelved> {
            let file = match &self.file {
                Some(file) => file.clone(),
                None => self.file.insert(Arc::new(tempfile::tempfile_in(folder)?)).clone(),
            };
            let offset = (&*file).stream_position()?;
            let mut words = Words::new(BufWriter::new(&*file), NAME);
            words.put(&[offset, lists.len() as u64])?;
            lists.iter().try_for_each(|list| words.put_integers(list))?;
            drop(words.seal()?);
            Ok(Shelved::Disk { file, offset })
        };
        write().map_err(|cause| {
            Error::new(
                ErrorKind::Io,
                format!("cannot write to the scratch folder {}: {cause}", folder.display()),
            )
        })
    }
}

#[test]
fn any_changed_byte_of_a_scratch_file_is_noticed() {
    let folder = tempfile::tempdir().unwrap();
    let mut shelf = Shelf::new(Some(folder.path().into()));
    let lists = vec![vec![Integer::from(-7) << 200, Integer::new()], vec![5.into()]];
    shelf.put(lists.clone()).unwrap();
    let shelved = shelf.put(lists.clone()).unwrap();
    let Shelved::Disk { file, offset } = &shelved else { panic!("it has a folder") };
    for at in *offset..file.metadata().unwrap().len() {
        let mut byte = [0];
        file.read_exact_at(&mut byte, at).and(file.write_all_at(&[byte[0] ^ 4], at)).unwrap();
        assert!(shelved.view().unwrap_err().to_string().contains("scratch file is damaged"));
        file.write_all_at(&byte, at).unwrap();
    }
    assert_eq!(shelved.take().unwrap(), lists);
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
