//! From an equation to its L-function: the bad primes, then the coefficients, then the search.

use super::job::{Job, request};
use super::runner::Runner;
use super::{Curve, Estimate, Options};
use crate::engine::Request;
use crate::fft::Context;
use crate::lfunction::search::{Candidates, largest_exponent};
use crate::lfunction::summary::{BadPrime, LFunction};
use crate::lfunction::sums::Sums;
use crate::quantity::Quantity;
use crate::reduction::{bad_primes, reduction};
use crate::runtime::control::Control;
use crate::runtime::error::{ErrorKind, Result, fail};
use crate::runtime::float_environment::in_default;
use crate::runtime::limits::SINGLE_PRIME_BOUND;
use crate::runtime::row::{Number, Row};
use crate::simd::Isa;
use crate::tuning;
use rug::Integer;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// What the user knows of an L-function. All of it is checked, and none is needed for most curves.
#[derive(Clone, Debug)]
pub struct Hints {
    conductor: Option<Integer>,
    primes: Vec<Integer>,
    euler: Quantity,
}

impl Default for Hints {
    fn default() -> Self {
        let euler = Quantity::named("euler").expect("it is in the table");
        Self { conductor: None, primes: Vec::new(), euler }
    }
}

impl Hints {
    /// No hints.
    pub fn new() -> Self {
        Self::default()
    }

    /// The conductor. The discriminant is then not factored.
    pub fn with_conductor(self, conductor: &Number) -> Result<Self> {
        match conductor.integer() {
            n if n < 1 => fail!(InvalidArgument, "the conductor {n} is not positive"),
            n => Ok(Self { conductor: Some(n), ..self }),
        }
    }

    /// One more prime of a discriminant that the library cannot factor. Any divisor helps.
    pub fn with_prime(mut self, p: &Number) -> Result<Self> {
        match p.integer() {
            p if p < 2 => fail!(InvalidArgument, "{p} is given as a prime, and is less than 2"),
            p => self.primes.push(p),
        }
        Ok(self)
    }

    /// As [`Quantity::with_euler_factor`].
    pub fn with_euler_factor(self, p: u64, coefficients: &[Number]) -> Result<Self> {
        Ok(Self { euler: self.euler.with_euler_factor(p, coefficients)?, ..self })
    }
}

/// What an L-function is expected to take.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LFunctionPlan {
    /// The Dirichlet coefficients that the least possible conductor needs.
    pub terms: u64,
    /// The same for the largest. It is more if the exponent at 2 must be searched for.
    pub most_terms: u64,
    /// The time and memory for [`terms`](Self::terms).
    pub estimate: Estimate,
}

/// What the reductions prove of the conductor.
struct Conductor {
    /// With no Euler factors yet. The first is 2, with its least exponent.
    primes: Vec<BadPrime>,
    candidates: Candidates,
}

struct Work<'a> {
    curve: &'a Curve,
    hints: &'a Hints,
    request: Request,
    control: Arc<Control>,
    /// The nanoseconds at which the job in hand ends.
    planned: AtomicU64,
}

impl Work<'_> {
    fn conductor(&self) -> Result<Conductor> {
        let Hints { conductor: given, primes: hints, .. } = self.hints;
        let (equation, genus, control) =
            (self.curve.equation.integral("the L-function")?, self.curve.genus(), &*self.control);
        let mut suspects = match given {
            None => bad_primes::of_curve(&equation.form, hints, control)?,
            Some(n) => bad_primes::of_conductor(&equation.form, n, hints, control)?,
        };
        suspects.insert(2);
        let mut primes = Vec::new();
        let mut candidates = Candidates { genus, log_odd_part: 0.0, exponents: 0..=0 };
        for p in suspects {
            let found = reduction(equation, p, control)?;
            let proved = found.and_then(|found| found.exponent);
            let tame = found.map_or(0, |found| found.ranks.tame_exponent(genus));
            let mut exponents = proved.map_or(tame..=largest_exponent(genus), |e| e..=e);
            if let Some(n) = given {
                let exponent = n.clone().remove_factor(&p.into()).1;
                if !exponents.contains(&exponent) {
                    let truth = proved
                        .map_or(format!("from {tame} to {}", exponents.end()), |e| e.to_string());
                    fail!(
                        InvalidArgument,
                        "{n} is not the conductor, whose exponent at {p} is {truth}"
                    );
                }
                exponents = exponent..=exponent;
            }
            primes.push(BadPrime {
                p,
                exponent: *exponents.start(),
                euler: None,
                is_proved: proved.is_some(),
            });
            if p == 2 {
                candidates.exponents = exponents;
            } else {
                candidates.log_odd_part += f64::from(*exponents.start()) * (p as f64).ln();
            }
        }
        Ok(Conductor { primes, candidates })
    }

    fn job(&self, quantity: &Quantity, primes: Range<u64>, held: f64) -> Result<Job> {
        Job::new(self.curve, quantity, Request { primes, held, ..self.request.clone() })
    }

    fn job_for_terms(&self, last: u64) -> Result<Job> {
        self.job(&self.hints.euler.for_coefficients(), 2..last + 1, Sums::bytes(last))
    }

    fn for_each_row(&self, mut job: Job, mut take: impl FnMut(Row) -> Result<()>) -> Result<()> {
        self.planned.store((self.control.done() + job.cost) as u64, Relaxed);
        let context =
            Context::new(Isa::chosen()?, job.request.threads, job.workspace, self.control.clone());
        while !job.is_done() {
            job.next_batch(&context)?.into_iter().try_for_each(&mut take)?;
        }
        Ok(())
    }

    fn euler_factor(&self, p: u64) -> Result<Option<Vec<Number>>> {
        let mut factor = None;
        if p < SINGLE_PRIME_BOUND {
            self.for_each_row(self.job(&self.hints.euler, p..p + 1, 0.0)?, |row| {
                factor = row.values().map(Vec::from);
                Ok(())
            })?;
        }
        Ok(factor)
    }

    fn plan(&self) -> Result<LFunctionPlan> {
        let candidates = self.conductor()?.candidates;
        let terms = candidates.checked_terms(*candidates.exponents.start())?;
        let mut estimate = self.job_for_terms(terms)?.estimate(Isa::chosen()?);
        estimate.seconds += terms as f64 * tuning::TERM_COST / 1e9;
        Ok(LFunctionPlan {
            terms,
            most_terms: candidates.terms(*candidates.exponents.end()) as u64,
            estimate,
        })
    }

    fn l_function(&self) -> Result<LFunction> {
        let Conductor { mut primes, candidates } = self.conductor()?;
        // What is past a limit is refused first. Then come the factors, since one at a large prime may
        // need the whole budget, and the allocator keeps some of a forest's memory.
        self.job_for_terms(candidates.checked_terms(*candidates.exponents.start())?)?;
        for bad in primes.iter_mut().filter(|bad| bad.p == 2 || bad.exponent > 0) {
            bad.euler = self.euler_factor(bad.p)?;
        }
        let searched = candidates.search(|sums| {
            self.for_each_row(self.job_for_terms(sums.last)?, |row| {
                sums.absorb(&row, &self.control)
            })
        });
        let has_hints = self.hints.conductor.is_some() || !self.hints.euler.parameters().is_empty();
        let found = match searched {
            Err(error) if error.kind() == ErrorKind::Internal && has_hints => {
                fail!(
                    InvalidArgument,
                    "{error}; the conductor or an Euler factor that was given may be wrong"
                )
            }
            other => other?,
        };
        primes[0].exponent = found.exponent;
        primes.retain(|bad| bad.exponent > 0);
        let is_proved = self.hints.conductor.is_none() && candidates.exponents.count() == 1;
        LFunction::new(found, primes, is_proved)
    }
}

impl Curve {
    fn on_l_function<T: Send>(
        &self,
        hints: &Hints,
        options: &Options,
        task: impl FnOnce(&Work<'_>) -> Result<T> + Send,
    ) -> Result<T> {
        self.equation.integral("the L-function")?;
        self.equation.check_field(&(0..u64::MAX))?;
        in_default(|| {
            let request = request(0..1, false, options)?;
            let threads = if request.has_workers { request.threads } else { 0 };
            let work =
                Work { curve: self, hints, request, control: Arc::default(), planned: 0.into() };
            let mut runner = Runner::new(options, work.control.clone(), threads);
            let share = || work.control.done() / work.planned.load(Relaxed).max(1) as f64;
            runner.run(share, || task(&work)).inspect(|_| runner.finish())
        })
    }

    /// The L-function, with its conductor, its sign and its order of vanishing at 1.
    ///
    /// ```
    /// use hassewitt::{Curve, Hints, Options};
    ///
    /// let l = Curve::parse("[0,0,1,-7,6]")?.l_function(&Hints::new(), &Options::new())?;
    /// assert_eq!((l.conductor().to_i64(), l.root_number(), l.rank()), (Some(5077), -1, 3));
    /// assert!((l.leading_coefficient().re - 1.7318499001).abs() < 1e-9);
    /// # Ok::<(), hassewitt::Error>(())
    /// ```
    pub fn l_function(&self, hints: &Hints, options: &Options) -> Result<LFunction> {
        self.on_l_function(hints, options, |work| work.l_function())
    }

    /// What [`l_function`](Self::l_function) would take. It finds the bad primes, but no coefficient.
    pub fn l_function_plan(&self, hints: &Hints, options: &Options) -> Result<LFunctionPlan> {
        self.on_l_function(hints, options, |work| work.plan())
    }
}
