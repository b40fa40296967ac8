//! The arguments, their help and the man page.

use crate::l_function::Known;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgMatches, Args, FromArgMatches, Subcommand, ValueEnum, ValueHint};
use hassewitt::{Algorithm, Number, Quantity, SatoTate};
use std::io::{self, Write};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  hassewitt matrices 'x^7 - x + 1' 2^20
  hassewitt single 'y^2 + (x^3+1)y = x^2 + x' 4294967311
  hassewitt traces '[0,-1,1,-10,-20]' 10^6..2*10^6
  hassewitt lpolys 'x^5 - x + 1' 1e6 --format lpdata
  hassewitt lpolys 'x^5 + a*x + 1 over GF(101)[a]/(a^2+2)'
  hassewitt traces 'x^5 + a*x + 1 over Q[a]/(a^2+1)' 10^6
  hassewitt frobenius 'x^5 + x^3 + 1' 1000 --precision 4
  hassewitt euler '[x^2+x, x^3+1]' 100
  hassewitt dirichlet 'x^5 - x + 1' 10^6 --output a.csv
  hassewitt l-function '[x^5+3*x^2-2*x+1, 1]' --plot z.svg
  hassewitt hash '[x^2+x, x^3+1]'
  hassewitt sato-tate-group 'x^6 + 1'
  hassewitt sato-tate 'x^7 - x + 1' 2^22 --plot moments.svg
  hassewitt traces --curves curves.txt 2^13
  hassewitt lpolys 'x^7 - x + 1' 2^28 --output l.csv --checkpoint l.state";

/// The commands besides those that list a quantity.
#[derive(Subcommand)]
enum Other {
    /// The Hasse-Witt matrix at one good prime below 2^50
    #[command(
        override_usage = "hassewitt single [OPTIONS] <CURVE> <P>\n       hassewitt single [OPTIONS] --curves <FILE> <P>"
    )]
    Single(Work),
    /// Moments of the normalised a1, a2 and a3, beside those of USp(2g)
    SatoTate {
        #[command(flatten)]
        work: Work,
        /// Draw the histograms into an SVG file
        #[arg(long, value_name = "FILE.svg")]
        plot: Option<PathBuf>,
        /// Gather a1 to ag above genus 3 too, where the default is a1 alone
        #[arg(long)]
        all_coefficients: bool,
    },
    /// The conductor, the root number, the rank, the leading coefficient and the first zeros
    #[command(
        override_usage = "hassewitt l-function [OPTIONS] <CURVE>\n       hassewitt l-function [OPTIONS] --curves <FILE>"
    )]
    LFunction {
        #[command(flatten)]
        work: Work,
        #[command(flatten)]
        known: Known,
        /// Draw Hardy's Z and its zeros into an SVG file
        #[arg(long, value_name = "FILE.svg")]
        plot: Option<PathBuf>,
    },
    /// The LMFDB's trace hash
    #[command(
        override_usage = "hassewitt hash [OPTIONS] <CURVE>\n       hassewitt hash [OPTIONS] --curves <FILE>"
    )]
    Hash(Work),
    /// The Sato-Tate group that the primes suggest, and the evidence; the range may be left out
    SatoTateGroup {
        #[command(flatten)]
        work: Work,
        /// Draw the histograms into an SVG file, with the densities of that group
        #[arg(long, value_name = "FILE.svg")]
        plot: Option<PathBuf>,
    },
    /// Print a script of shell completions
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

/// The commands that compute.
pub enum Task {
    /// With the Euler factors that were given, as they were typed.
    Rows(Quantity, Vec<String>),
    Single,
    Hash,
    LFunction {
        known: Known,
        plot: Option<PathBuf>,
    },
    Group {
        plot: Option<PathBuf>,
    },
    SatoTate {
        plot: Option<PathBuf>,
        all_coefficients: bool,
    },
}

impl Task {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Rows(quantity, _) => quantity.command(),
            Self::Hash => "hash",
            Self::LFunction { .. } => "l-function",
            Self::Group { .. } => "sato-tate-group",
            Self::Single => "single",
            Self::SatoTate { .. } => "sato-tate",
        }
    }

    /// The name, with the options that change the results.
    pub fn in_full(&self) -> String {
        match self {
            Self::Rows(quantity, _) if let Some(k) = quantity.precision() => {
                let has_all = quantity.clone().with_all_primes().is_ok_and(|all| all == *quantity);
                format!(
                    "{} --precision {k}{}",
                    self.name(),
                    if has_all { " --all-primes" } else { "" }
                )
            }
            Self::Rows(_, factors) => {
                factors.iter().fold(self.name().into(), |all: String, factor| {
                    format!("{all} --euler-factor {factor}")
                })
            }
            Self::SatoTate { all_coefficients: true, .. } => {
                format!("{} --all-coefficients", self.name())
            }
            Self::LFunction { known, .. } => format!("{}{}", self.name(), known.options()),
            _ => self.name().into(),
        }
    }

    /// Whether it has one answer for a curve, and no stream of rows.
    pub fn is_summary(&self) -> bool {
        matches!(self, Self::Hash | Self::Group { .. } | Self::LFunction { .. })
    }

    /// The statistics of no primes yet, if the task gathers any.
    pub fn statistics(&self, genus: usize) -> Option<SatoTate> {
        match self {
            Self::SatoTate { all_coefficients: true, .. } => {
                Some(SatoTate::with_all_coefficients(genus))
            }
            Self::SatoTate { .. } => Some(SatoTate::new(genus)),
            _ => None,
        }
    }
}

pub enum Command {
    Compute(Task, Box<Work>),
    Completions(clap_complete::Shell),
    Man,
}

fn listing(quantity: &Quantity) -> clap::Command {
    let precision = Arg::new("precision")
        .long("precision")
        .value_name("K")
        .help("Give the entries modulo p^K")
        .required(true)
        .value_parser(clap::value_parser!(u32));
    let all_primes = Arg::new("all-primes")
        .long("all-primes")
        .help("Also give the row at p = d, the degree of 4f + h^2")
        .action(clap::ArgAction::SetTrue);
    let factor = Arg::new("euler-factor")
        .long("euler-factor")
        .value_name("P,C1,C2,...")
        .help(
            "Give the factor 1 + C1 T + ... at a prime where it cannot be proved; may be repeated",
        )
        .action(clap::ArgAction::Append);
    let command = Work::augment_args(clap::Command::new(quantity.command()));
    command
        .about(quantity.summary())
        .args(quantity.takes_precision().then_some(precision))
        .args(quantity.takes_precision().then_some(all_primes))
        .args(quantity.takes_euler_factors().then_some(factor))
}

pub fn definition() -> clap::Command {
    let command = clap::Command::new("hassewitt")
        .subcommands(Quantity::all().map(|quantity| listing(&quantity)));
    Other::augment_subcommands(command)
        .about("Hasse-Witt matrices, L-polynomials and L-functions of hyperelliptic curves")
        .version(env!("CARGO_PKG_VERSION"))
        .after_help(EXAMPLES)
        .subcommand_required(true)
        .arg_required_else_help(true)
}

/// The prime and the coefficients of an `--euler-factor`.
pub fn euler_factor(factor: &str) -> hassewitt::Result<(u64, Vec<Number>)> {
    let numbers = factor.split(',').map(str::parse).collect::<hassewitt::Result<Vec<Number>>>()?;
    let p = numbers[0].to_i64().and_then(|p| p.try_into().ok()).unwrap_or_else(|| {
        let message = format!("--euler-factor starts with a prime, and {} is none\n", numbers[0]);
        clap::Error::raw(clap::error::ErrorKind::InvalidValue, message).exit()
    });
    Ok((p, numbers[1..].to_vec()))
}

fn with_parameters(mut quantity: Quantity, matches: &ArgMatches) -> hassewitt::Result<Task> {
    if let Ok(Some(&precision)) = matches.try_get_one("precision") {
        quantity = quantity.with_precision(precision)?;
    }
    if let Ok(Some(true)) = matches.try_get_one("all-primes") {
        quantity = quantity.with_all_primes()?;
    }
    let factors: Vec<String> = matches
        .try_get_many("euler-factor")
        .ok()
        .flatten()
        .into_iter()
        .flatten()
        .cloned()
        .collect();
    for factor in &factors {
        let (p, coefficients) = euler_factor(factor)?;
        quantity = quantity.with_euler_factor(p, &coefficients)?;
    }
    Ok(Task::Rows(quantity, factors))
}

/// The command of this process. Wrong arguments end it with status 2.
pub fn read() -> hassewitt::Result<Command> {
    let matches = definition().get_matches();
    let (name, arguments) = matches.subcommand().expect("a command is required");
    if let Some(quantity) = Quantity::all().find(|quantity| quantity.command() == name) {
        let work = Work::from_arg_matches(arguments).unwrap_or_else(|error| error.exit());
        return Ok(Command::Compute(with_parameters(quantity, arguments)?, work.into()));
    }
    Ok(match Other::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()) {
        Other::Single(work) => Command::Compute(Task::Single, work.into()),
        Other::SatoTate { work, plot, all_coefficients } => {
            Command::Compute(Task::SatoTate { plot, all_coefficients }, work.into())
        }
        Other::LFunction { work, known, plot } => {
            Command::Compute(Task::LFunction { known, plot }, work.into())
        }
        Other::Hash(work) => Command::Compute(Task::Hash, work.into()),
        Other::SatoTateGroup { work, plot } => Command::Compute(Task::Group { plot }, work.into()),
        Other::Completions { shell } => Command::Completions(shell),
        Other::Man => Command::Man,
    })
}

fn algorithms() -> impl TypedValueParser<Value = Algorithm> {
    let named = |name: String| {
        Algorithm::ALL
            .iter()
            .copied()
            .find(|algorithm| algorithm.name() == name)
            .unwrap_or_default()
    };
    PossibleValuesParser::new(Algorithm::ALL.iter().map(|algorithm| algorithm.name())).map(named)
}

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Work {
    /// y^2 + h(x)y = f(x) as an equation, f alone, [f,h] or a list of ascending coefficients
    /// (five entries are a-invariants). Another field than Q follows the word "over". Leave it out
    /// with --curves
    #[arg(value_name = "CURVE", allow_hyphen_values = true, value_hint = ValueHint::Other, required_unless_present = "curves")]
    pub first: Option<String>,
    /// N or A..B with both ends included, written as 1048576, 2^20, 1e6 or 1_000_000. P..P is
    /// one prime, which may be as large as for `single`, where P stands alone. Over a number field it
    /// bounds the norm, and over a finite field it may be left out
    #[arg(value_name = "RANGE", value_hint = ValueHint::Other)]
    pub second: Option<String>,
    /// Read many curves: one to a line, a table, or a download from the LMFDB; - is standard input
    #[arg(long, value_name = "FILE")]
    pub curves: Option<PathBuf>,
    /// The header or the number, from 1, of the column that holds the curves; or those of f and h,
    /// with a comma between them
    #[arg(long, value_name = "NAME", requires = "curves")]
    pub column: Option<String>,
    /// The header or the number of a column that holds the polynomial of each curve's number field
    #[arg(long, value_name = "NAME", requires = "curves")]
    pub field_column: Option<String>,
    /// In place of a range, one prime ideal of the curve's number field, such as '5,a+2'
    #[arg(long, value_name = "P,G")]
    pub ideal: Option<String>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub threads: Option<u32>,
    /// The method; all give the same results
    #[arg(long, value_parser = algorithms(), default_value = "auto")]
    pub algorithm: Algorithm,
    /// The memory budget, such as 500M or 8G [default: half of the machine's or cgroup's]
    #[arg(long, value_name = "SIZE", value_parser = hassewitt::parse_size)]
    pub max_memory: Option<u64>,
    /// Keep what does not fit the memory budget in this folder
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub scratch: Option<PathBuf>,
    /// The form of the output
    #[arg(long, value_enum, default_value = "csv")]
    pub format: Format,
    /// Write to a new file in place of standard output
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Keep the state of the run here, and go on from it when the command is run again
    #[arg(long, value_name = "FILE", requires = "output")]
    pub checkpoint: Option<PathBuf>,
    /// Overwrite an existing output file or plot
    #[arg(long)]
    pub force: bool,
    /// Print the plan with its estimated time and memory, and compute nothing
    #[arg(long)]
    pub dry_run: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// One line for each prime, with no header
    Csv,
    /// One JSON object a line
    Json,
    /// smalljac's file, for `lpolys` on one curve
    Lpdata,
}

impl Format {
    pub fn name(self) -> &'static str {
        ["csv", "json", "lpdata"][self as usize]
    }
}

/// One page: the commands, then the options that they share.
pub fn man_page(out: &mut impl Write) -> io::Result<()> {
    let command = definition().disable_help_subcommand(true);
    let widest = command.find_subcommand("sato-tate").cloned().unwrap_or_default();
    let page = clap_mangen::Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    writeln!(
        out,
        ".SH SYNOPSIS\n\\fBhassewitt\\fR \\fICOMMAND CURVE RANGE\\fR [\\fIOPTIONS\\fR]\n.SH COMMANDS"
    )?;
    for sub in command.get_subcommands() {
        writeln!(
            out,
            ".TP\n\\fB{}\\fR\n{}",
            sub.get_name(),
            sub.get_about().cloned().unwrap_or_default()
        )?;
    }
    clap_mangen::Man::new(widest).render_options_section(out)?;
    let examples =
        EXAMPLES.trim_start_matches("Examples:\n").replace('\'', "\\(aq").replace('-', "\\-");
    writeln!(out, ".SH EXAMPLES\n.nf\n{}\n.fi", examples.replace('^', "\\(ha"))?;
    writeln!(out, ".SH EXIT STATUS\n0 on success, 1 on an error, and 2 if the arguments are wrong.")
}
