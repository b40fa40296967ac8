//! Where results go: standard output, or a file that a checkpoint can vouch for.
//!
//! The output is on disk before the checkpoint that counts it, and a checkpoint replaces the
//! last one by a rename. So after any interruption the output starts with what the checkpoint
//! says, and the rest of it is cut off.

use crate::args::Work;
use crate::checkpoint::{Head, Identity};
use crate::failure::Failure;
use crc32fast::Hasher;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

/// Saving checkpoints takes at most one part in this many of the time.
const WORK_PER_SAVE: u32 = 20;

pub fn refuse_existing(path: &Path, force: bool) -> Result<(), Failure> {
    if !force && path.metadata().is_ok_and(|found| found.is_file()) {
        return Err(Failure::on(path)("the file exists; give --force to overwrite it"));
    }
    Ok(())
}

/// A checkpoint of this very run, read as far as its stream.
pub struct Saved {
    pub head: Head,
    pub rest: BufReader<File>,
    pub path: PathBuf,
}

impl Saved {
    pub fn find(work: &Work, identity: &Identity) -> Result<Option<Self>, Failure> {
        let Some(path) = work.checkpoint.clone().filter(|path| path.exists()) else {
            return Ok(None);
        };
        let mut rest = BufReader::new(File::open(&path).map_err(Failure::on(&path))?);
        let head = Head::read(&mut rest).map_err(Failure::on(&path))?;
        match head.identity.conflict(identity) {
            Some(conflict) => Err(Failure::on(&path)(conflict)),
            None => Ok(Some(Self { head, rest, path })),
        }
    }

    /// The head, once all else has been read.
    pub fn finish(mut self) -> Result<Head, Failure> {
        if !self.rest.fill_buf().map_err(Failure::on(&self.path))?.is_empty() {
            return Err(Failure::on(&self.path)(
                "the checkpoint is damaged: it goes on past its end",
            ));
        }
        Ok(self.head)
    }
}

pub struct Output {
    file: Option<(File, PathBuf)>,
    checkpoint: Option<PathBuf>,
    next_save: Instant,
    /// The state of the run, which is what a checkpoint keeps.
    pub head: Head,
}

fn open_locked(path: &Path, create: bool) -> Result<File, Failure> {
    let file = File::options()
        .read(!create)
        .write(true)
        .create(create)
        .truncate(false)
        .open(path)
        .map_err(Failure::on(path))?;
    // Some file systems have no locks, and the run goes on without one there.
    match file.try_lock() {
        Err(TryLockError::WouldBlock) if path.is_file() => {
            Err(Failure::on(path)("another run is writing this file"))
        }
        _ => Ok(file),
    }
}

/// Makes the file's name outlast a loss of power. Some file systems cannot do that.
fn sync_folder_of(path: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        outcome => outcome,
    }
}

fn starts_as_saved(file: &mut File, head: &Head) -> io::Result<bool> {
    let (mut reader, mut hasher) =
        (BufReader::with_capacity(1 << 20, (&*file).take(head.length)), Hasher::new());
    while let part @ [_, ..] = reader.fill_buf()? {
        hasher.update(part);
        let count = part.len();
        reader.consume(count);
    }
    Ok(file.stream_position()? == head.length && hasher.finalize() == head.checksum)
}

impl Output {
    /// An existing output is untouched unless this succeeds.
    pub fn open(work: &Work, identity: Identity, saved: Option<Head>) -> Result<Self, Failure> {
        let (checkpoint, is_resumed) = (work.checkpoint.clone(), saved.is_some());
        let head = saved.unwrap_or(Head { identity, ..Head::default() });
        let mut output = Self { file: None, checkpoint, next_save: Instant::now(), head };
        let Some(path) = &work.output else { return Ok(output) };
        // A checkpoint that counts no bytes yet knows its output by name alone.
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        if !is_resumed || output.head.length == 0 && output.head.output != name {
            refuse_existing(path, work.force)?;
        }
        output.head.output = name;
        if !is_resumed {
            // First, so that the output never exists without a checkpoint that claims it.
            output.save(None)?;
        }
        let mut file = open_locked(path, output.head.length == 0)?;
        if output.head.length > 0
            && !starts_as_saved(&mut file, &output.head).map_err(Failure::on(path))?
        {
            return Err(Failure::on(path)("this is not the output that the checkpoint describes"));
        }
        if path.is_file() {
            file.set_len(output.head.length).map_err(Failure::on(path))?;
        }
        if output.checkpoint.is_some() {
            sync_folder_of(path).map_err(Failure::on(path))?;
        }
        output.file = Some((file, path.clone()));
        Ok(output)
    }

    pub fn write(&mut self, text: &[u8]) -> Result<(), Failure> {
        match &mut self.file {
            Some((file, path)) => file.write_all(text).map_err(Failure::on(path))?,
            None => io::stdout().write_all(text).map_err(Failure::on_stdout)?,
        }
        let mut hasher = Hasher::new_with_initial(self.head.checksum);
        hasher.update(text);
        (self.head.length, self.head.checksum) =
            (self.head.length + text.len() as u64, hasher.finalize());
        Ok(())
    }

    pub fn is_save_due(&self) -> bool {
        self.checkpoint.is_some() && Instant::now() >= self.next_save
    }

    /// Writes the checkpoint, if there is one, with the stream of the curve in hand.
    pub fn save(&mut self, stream: Option<SaveStream<'_>>) -> Result<(), Failure> {
        let (Some(path), start) = (&self.checkpoint, Instant::now()) else { return Ok(()) };
        if let Some((file, path)) = &self.file {
            file.sync_data().map_err(Failure::on(path))?;
        }
        self.head.has_stream = stream.is_some();
        let temporary = path.with_added_extension("tmp");
        let write = || {
            let mut out = BufWriter::new(File::create(&temporary)?);
            self.head.write(&mut out)?;
            stream.map_or(Ok(()), |save| save(&mut out)).map_err(io::Error::other)?;
            out.into_inner()?.sync_all()?;
            fs::rename(&temporary, path)?;
            sync_folder_of(path)
        };
        write().inspect_err(|_| drop(fs::remove_file(&temporary))).map_err(Failure::on(path))?;
        self.next_save = Instant::now() + WORK_PER_SAVE * start.elapsed();
        Ok(())
    }
}

pub type SaveStream<'a> = &'a dyn Fn(&mut dyn Write) -> hassewitt::Result<()>;
