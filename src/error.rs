//! The one error type, and the text of errors and notes: a cause, and advice for each front end.

use std::fmt;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of thing went wrong, for programs that react to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An input file, a row of one, or an argument is unreadable or wrong.
    Input,
    /// A node, edge, metric or file that was named does not exist.
    NotFound,
    /// The chosen method or this database cannot honour an option.
    Unsupported,
    /// The work would pass a memory budget or another stated limit.
    Limit,
    /// The file is damaged, or is no Wayfile database.
    Damaged,
    /// A later Wayfile wrote the file, in a format that this one does not know. It may well be sound.
    NewerFormat,
    /// Another writer holds the database.
    Locked,
    /// The system failed to read or write the database or a temporary file.
    Io,
    /// An outside routing service failed, its quota is spent, or its state cannot be kept.
    Service,
    /// The query was cancelled, or passed its deadline.
    Cancelled,
}

impl ErrorKind {
    /// Whether it ends a whole batch, since no other row would fare better.
    pub fn is_fatal(self) -> bool {
        use ErrorKind::*;
        matches!(self, Damaged | NewerFormat | Io | Locked | Cancelled)
    }
}

/// An option or an operation that a [`Diagnostic`] names. It displays as the command spells it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Term {
    /// An option, such as `search_memory`.
    Option(&'static str),
    /// An option with a value for it, such as `coordinates` and `planar`.
    Setting(&'static str, String),
    /// The option that gives columns their headings: names, each with a heading or `...` for any.
    Columns(Vec<(String, String)>),
    /// An operation, such as `traffic load`, and any arguments that the command needs for it.
    Operation(&'static str, String),
}

impl Term {
    pub(crate) fn operation(name: &'static str) -> Self {
        Self::Operation(name, String::new())
    }

    /// The headings of these columns, which the user is to fill in.
    #[cfg(feature = "import")]
    pub(crate) fn columns(names: &[&str]) -> Self {
        Self::Columns(names.iter().map(|&name| (name.into(), "...".into())).collect())
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            // The command repeats the flag for each metric.
            Self::Option("metrics") => f.write_str("--metric"),
            Self::Option(name) => write!(f, "--{}", name.replace('_', "-")),
            Self::Setting(name, value) => write!(f, "{} {value}", Self::Option(name)),
            Self::Columns(columns) => {
                let pairs = columns.iter().map(|(name, heading)| format!("{name}={heading}"));
                write!(f, "--columns {}", pairs.collect::<Vec<_>>().join(","))
            }
            Self::Operation(name, arguments) if arguments.is_empty() => {
                write!(f, "`wayfile {name}`")
            }
            Self::Operation(name, arguments) => write!(f, "`wayfile {name} {arguments}`"),
        }
    }
}

/// How much a note matters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// It says what was done, such as which columns were read, and leaves nothing in doubt.
    Info,
    /// Something was guessed, rounded or left out.
    #[default]
    Note,
    /// The answers are likely not those that the user wants.
    Warning,
}

/// The text of an error or a note: a cause, and perhaps advice that names options or operations.
///
/// It displays in the terms of the `wayfile` command. Another front end shows the
/// [`cause`](Self::cause) alone, or has it all [`worded`](Self::worded) in its own terms.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// let error = wayfile::Database::open(folder.path().join("absent.way")).unwrap_err();
/// assert_eq!(error.message(), "there is no such database; `wayfile build` makes one");
/// assert_eq!(error.diagnostic().cause(), "there is no such database");
/// let worded = error.diagnostic().worded(|term| match term {
///     wayfile::Term::Operation("build", _) => Some("File > Import".into()),
///     _ => None,
/// });
/// assert_eq!(worded, "there is no such database; File > Import makes one");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// The cause and then the advice, in the command's terms.
    text: String,
    cause_length: usize,
    /// Each term with its bytes in `text`, in order.
    terms: Vec<(Range<usize>, Term)>,
    severity: Severity,
}

impl Diagnostic {
    #[cfg(feature = "projections")]
    pub(crate) fn warning(cause: impl Into<String>) -> Self {
        Self::from(cause).with_severity(Severity::Warning)
    }

    pub(crate) fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    /// How much it matters, if it is a note.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// A cause whose subject is an option.
    pub(crate) fn of_option(name: &'static str, predicate: impl fmt::Display) -> Self {
        let subject = Term::Option(name).to_string();
        let terms = vec![(0..subject.len(), Term::Option(name))];
        Self { terms, ..format!("{subject} {predicate}").into() }
    }

    /// Appends advice after a semicolon. Each `{}` in it stands for the next of the `terms`.
    pub(crate) fn advise(mut self, advice: &str, terms: impl IntoIterator<Item = Term>) -> Self {
        let mut pieces = advice.split("{}");
        self.text.extend(["; ", pieces.next().unwrap_or_default()]);
        for (term, piece) in terms.into_iter().zip(&mut pieces) {
            let start = self.text.len();
            self.text += &term.to_string();
            self.terms.push((start..self.text.len(), term));
            self.text += piece;
        }
        debug_assert!(pieces.next().is_none(), "a term is missing for {advice:?}");
        self
    }

    /// What happened, in words that suit every front end: it names no flag and no command.
    pub fn cause(&self) -> String {
        self.cause_in(|_| None)
    }

    /// The cause and the advice, with each term as `word` spells it. If that gives `None`, for
    /// something that the front end lacks, the advice is left out.
    pub fn worded(&self, word: impl Fn(&Term) -> Option<String>) -> String {
        let advice = self.spell(self.cause_length..self.text.len(), &word);
        self.cause_in(word) + &advice.unwrap_or_default()
    }

    fn cause_in(&self, word: impl Fn(&Term) -> Option<String>) -> String {
        let or_neutral = |term: &Term| match term {
            Term::Option(name) => word(term).or_else(|| Some(format!("the option `{name}`"))),
            _ => word(term),
        };
        self.spell(0..self.cause_length, or_neutral).unwrap_or_default()
    }

    fn spell(&self, part: Range<usize>, word: impl Fn(&Term) -> Option<String>) -> Option<String> {
        let (mut spelt, mut next) = (String::new(), part.start);
        for (bytes, term) in self.terms.iter().filter(|(bytes, _)| part.contains(&bytes.start)) {
            spelt.extend([&self.text[next..bytes.start], &word(term)?]);
            next = bytes.end;
        }
        Some(spelt + &self.text[next..part.end])
    }
}

/// A cause may quote an id or a cell, and must hold nothing that a terminal would act on.
fn printable(text: String) -> String {
    if !text.contains(char::is_control) {
        return text;
    }
    let spell = |letter: char| match letter.is_control() {
        true => letter.escape_debug().to_string(),
        false => letter.into(),
    };
    text.chars().map(spell).collect()
}

impl<T: Into<String>> From<T> for Diagnostic {
    fn from(cause: T) -> Self {
        let text = printable(cause.into());
        Self { cause_length: text.len(), text, terms: Vec::new(), severity: Severity::Note }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// A failure: its kind, its [`Diagnostic`], and the file and line or page where there is one.
///
/// ```
/// # let (database, path) = wayfile::sample::temporary_village()?;
/// let error = database.query().cost("mill", "castle").unwrap_err();
/// assert_eq!(error.kind(), wayfile::ErrorKind::NotFound);
/// assert!(error.message().contains("castle"));
/// # Ok::<(), wayfile::Error>(())
/// ```
pub struct Error(Box<Detail>);

#[derive(Debug)]
struct Detail {
    kind: ErrorKind,
    diagnostic: Diagnostic,
    file: Option<PathBuf>,
    line: Option<u64>,
    page: Option<u64>,
    source: Option<io::Error>,
    may_have_committed: bool,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<Diagnostic>) -> Self {
        let diagnostic = cause.into();
        Self(Box::new(Detail {
            kind,
            diagnostic,
            file: None,
            line: None,
            page: None,
            source: None,
            may_have_committed: false,
        }))
    }

    #[cold]
    pub(crate) fn input(cause: impl Into<Diagnostic>) -> Self {
        Self::new(ErrorKind::Input, cause)
    }

    #[cold]
    pub(crate) fn not_found(cause: impl Into<Diagnostic>) -> Self {
        Self::new(ErrorKind::NotFound, cause)
    }

    #[cold]
    pub(crate) fn unsupported(cause: impl Into<Diagnostic>) -> Self {
        Self::new(ErrorKind::Unsupported, cause)
    }

    #[cold]
    pub(crate) fn limit(cause: impl Into<Diagnostic>) -> Self {
        Self::new(ErrorKind::Limit, cause)
    }

    /// The database's bytes contradict the format.
    #[cold]
    pub(crate) fn damaged(cause: impl fmt::Display) -> Self {
        let message = format!("{cause}; the database is damaged: restore a copy or build it again");
        Self::new(ErrorKind::Damaged, message)
    }

    /// `action` completes "cannot …".
    #[cold]
    pub(crate) fn io(action: &str, source: io::Error) -> Self {
        let advice = match source.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                "; the disk is full: free some space or use another disk"
            }
            io::ErrorKind::FileTooLarge => "; the process or the file system limits a file's size",
            _ => "",
        };
        let mut error = Self::new(ErrorKind::Io, format!("cannot {action}: {source}{advice}"));
        error.0.source = Some(source);
        error
    }

    /// Adds advice. Whatever names an option or an operation goes here, as a [`Term`] for each
    /// `{}`, and never into the cause.
    #[cold]
    pub(crate) fn advise(mut self, advice: &str, terms: impl IntoIterator<Item = Term>) -> Self {
        self.0.diagnostic = self.0.diagnostic.advise(advice, terms);
        self
    }

    /// An error of this kind and advice, with `prefix` before its cause and no file, line or page.
    #[cold]
    pub(crate) fn prefixed(&self, prefix: &str) -> Self {
        let (mut diagnostic, prefix) = (self.0.diagnostic.clone(), &printable(prefix.into()));
        diagnostic.text.insert_str(0, prefix);
        diagnostic.cause_length += prefix.len();
        for (bytes, _) in &mut diagnostic.terms {
            *bytes = bytes.start + prefix.len()..bytes.end + prefix.len();
        }
        Self::new(self.0.kind, diagnostic)
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
        self
    }

    /// Blames a line of an input file, unless the error names a file already.
    pub(crate) fn at(mut self, file: &Path, line: u64) -> Self {
        if self.0.file.is_none() {
            self.0.file = Some(file.to_owned());
            self.0.line = Some(line);
        }
        self
    }

    pub(crate) fn on_page(mut self, page: u32) -> Self {
        self.0.page.get_or_insert(page.into());
        self
    }

    pub(crate) fn after_commit(mut self) -> Self {
        self.0.may_have_committed = true;
        self
    }

    /// Whether a commit, a build or a compaction failed so late that it may have taken effect. After
    /// any other error the database is as it was, and the work can safely be done again.
    pub fn may_have_committed(&self) -> bool {
        self.0.may_have_committed
    }

    /// Whether it ends a whole batch: the database is at fault, or the query was cancelled.
    pub(crate) fn is_storage_error(&self) -> bool {
        self.0.kind.is_fatal()
    }

    /// What sort of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause and the advice in the terms of the `wayfile` command, without the file, line or page.
    pub fn message(&self) -> &str {
        &self.0.diagnostic.text
    }

    /// The cause apart from the advice, for any other front end.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0.diagnostic
    }

    /// The file at fault.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// The line of the input file at fault, from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The page of the database at fault, from 0.
    pub fn page(&self) -> Option<u64> {
        self.0.page
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.0.file {
            let more = self.0.line.is_some() || self.0.page.is_some();
            write!(f, "{}{}", file.display(), if more { ", " } else { ": " })?;
        }
        match (self.0.line, self.0.page) {
            (Some(line), _) => write!(f, "line {line}: ")?,
            (_, Some(page)) => write!(f, "page {page}: ")?,
            _ => {}
        }
        f.write_str(self.message())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.0.kind)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_ref().map(|source| source as _)
    }
}
