//! Expands formulas over every structure within some bounds.

use induct_logic::{Definition, Op, OrderedMap, Sort, Structure, Symbol, SymbolKind, Term, Value, Var};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::circuit::{Circuit, Lit, Lits};
use crate::{Deadline, Scope};

/// Each literal costs some tens of bytes.
const MAX_SIZE: usize = 12_000_000;
const MAX_CHOICES: usize = 600;
const MAX_DEPTH: usize = 1_500;

/// Which structures are considered.
#[derive(Clone, Debug)]
pub struct Bounds {
    /// The most elements of these sorts.
    pub sizes: Scope,
    /// The most elements of any other sort. Without it, meeting another sort halts the work.
    pub others: Option<usize>,
    /// The most elements in all, beyond one of each sort.
    pub extra: Option<usize>,
    /// Whether each sort has exactly its most elements.
    pub exact: bool,
    /// The values that a free integer may take. Without any, meeting one halts the work.
    pub numbers: Vec<Value>,
}

/// Why grounding stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// Time ran out.
    Stopped,
    /// The problem would not fit in memory.
    TooLarge,
    /// It needs a sort that the bounds do not make finite.
    Unbounded,
}

type Grounded<T> = Result<T, Halt>;
type Args = SmallVec<Value, 4>;
/// The values that a term may have, each with its condition. Exactly one condition holds.
type Choices = SmallVec<(Value, Lit), 2>;

#[derive(Default)]
struct Table {
    definition: Option<Definition>,
    rows: OrderedMap<Args, Choices>,
}

/// Turns formulas into a [`Circuit`].
pub struct Grounder {
    /// The propositional problem.
    pub circuit: Circuit,
    /// Whether some free integer has been held to the numbers of the bounds, so that solutions may be missing.
    pub has_narrowed_numbers: bool,
    bounds: Bounds,
    deadline: Deadline,
    /// For each sort, whether each element exists. Those that do come first.
    universes: OrderedMap<Sort, Vec<Lit>>,
    /// The constants of each sort met so far, by which symmetry is broken.
    constants: FxHashMap<Sort, Vec<Choices>>,
    tables: OrderedMap<Symbol, Table>,
    known: FxHashMap<(Term, Args), Lit>,
    closures: FxHashMap<(Term, Args), Vec<Vec<Lit>>>,
    bindings: Vec<(Var, Value)>,
    visits: usize,
    depth: usize,
}

impl Grounder {
    /// A grounder in which `definitions` hold. See [`Circuit::new`] for the `seed`.
    pub fn new(definitions: &[Definition], bounds: Bounds, deadline: &Deadline, seed: Option<u32>) -> Self {
        let table = |definition: &Definition| {
            (definition.symbol.clone(), Table { definition: Some(definition.clone()), ..Table::default() })
        };
        let (universes, constants, known, closures, bindings) = Default::default();
        let (circuit, tables) = (Circuit::new(deadline, seed), definitions.iter().map(table).collect());
        Self {
            circuit,
            has_narrowed_numbers: false,
            bounds,
            deadline: deadline.clone(),
            universes,
            constants,
            tables,
            known,
            closures,
            bindings,
            visits: 0,
            depth: 0,
        }
    }

    fn tick(&mut self) -> Grounded<()> {
        self.visits += 1;
        match self.visits % 1024 {
            _ if self.circuit.size > MAX_SIZE || self.depth > MAX_DEPTH => Err(Halt::TooLarge),
            0 if self.deadline.is_due() => Err(Halt::Stopped),
            _ => Ok(()),
        }
    }

    /// The values of a sort, each with the condition that it exists.
    fn domain(&mut self, sort: &Sort) -> Grounded<Vec<(Value, Lit)>> {
        if !sort.is_uninterpreted() {
            return Ok(sort.few_values().ok_or(Halt::Unbounded)?.map(|value| (value, self.circuit.truth)).collect());
        }
        if !self.universes.contains_key(sort) {
            let Bounds { sizes, others, extra, exact, .. } = &self.bounds;
            let size = sizes
                .get(sort.name())
                .copied()
                .or(*others)
                .ok_or(Halt::Unbounded)?
                .min(extra.map_or(usize::MAX, |extra| extra + 1));
            let mut exists = vec![self.circuit.truth];
            for index in 1..size {
                exists.push(if *exact { self.circuit.truth } else { self.circuit.fresh() });
                self.circuit.require([!exists[index], exists[index - 1]]);
            }
            self.universes.insert(sort.clone(), exists);
        }
        Ok((0..).zip(self.universes[sort].iter().copied()).collect())
    }

    /// For each element beyond the first of its sort, whether it exists.
    pub fn optional_elements(&self) -> Vec<Lit> {
        self.universes.values().flat_map(|exists| &exists[1..]).copied().collect()
    }

    /// The atoms of the relations of the state that no definition fixes.
    pub fn free_tuples(&self) -> Vec<Lit> {
        let is_free = |symbol: &Symbol, table: &Table| {
            symbol.sort().is_bool() && symbol.kind() != SymbolKind::Local && table.definition.is_none()
        };
        self.tables
            .iter()
            .filter(|(symbol, table)| is_free(symbol, table))
            .flat_map(|(_, table)| table.rows.values().map(|row| row[0].1))
            .collect()
    }

    /// Each [`row`](Self::row) so far that no definition fixes, with its symbol.
    pub fn free_rows(&self) -> impl Iterator<Item = (&Symbol, &[(Value, Lit)])> {
        let free = self.tables.iter().filter(|(_, table)| table.definition.is_none());
        free.flat_map(|(symbol, table)| table.rows.values().map(move |row| (symbol, &row[..])))
    }

    /// The structure of the last solution.
    pub fn structure(&self) -> Structure {
        let mut structure = Structure::default();
        for (sort, exists) in &self.universes {
            structure.sizes.insert(sort.clone(), exists.iter().filter(|exists| self.circuit.value(**exists)).count());
        }
        for (symbol, table) in self.tables.iter().filter(|(_, table)| table.definition.is_none()) {
            for (args, row) in &table.rows {
                let exists = symbol
                    .domain()
                    .iter()
                    .zip(args)
                    .all(|(sort, arg)| !sort.is_uninterpreted() || *arg < structure.size(sort) as Value);
                if let Some((value, _)) = row.iter().find(|(_, chosen)| exists && self.circuit.value(*chosen)) {
                    structure.set(symbol, args.to_vec(), *value);
                }
            }
        }
        structure
    }

    /// The values that a symbol may have at `args`, each with its condition. A relation's first is `true`.
    pub fn row(&mut self, symbol: &Symbol, args: &[Value]) -> Grounded<Choices> {
        let table = if let Some(table) = self.tables.get(symbol) {
            table
        } else {
            self.tables.entry(symbol.clone()).or_default()
        };
        if let Some(row) = table.rows.get(args) {
            return Ok(row.clone());
        }
        let row = match table.definition.clone() {
            Some(Definition { params, body, .. }) => {
                self.depth += 1;
                let row = self.with(&params, args, |grounder| grounder.choices(&body));
                self.depth -= 1;
                row?
            }
            None => self.free_row(symbol)?,
        };
        self.tables[symbol].rows.insert(args.into(), row.clone());
        Ok(row)
    }

    /// Requires a symbol to have `value` at `args`. Whatever is grounded later sees a constant there.
    pub fn pin(&mut self, symbol: &Symbol, args: &[Value], value: Value) -> Grounded<()> {
        let table = self.tables.entry(symbol.clone()).or_default();
        if table.definition.is_some() || table.rows.contains_key(args) {
            let row = self.row(symbol, args)?;
            self.circuit.require(row.iter().filter(|(own, _)| *own == value).map(|(_, chosen)| *chosen));
        }
        let constant = if symbol.sort().is_bool() {
            self.choices(&Term::bool(value != 0))?
        } else {
            SmallVec::from([(value, self.circuit.truth)])
        };
        self.tables[symbol].rows.insert(args.into(), constant);
        Ok(())
    }

    fn free_row(&mut self, symbol: &Symbol) -> Grounded<Choices> {
        let sort = symbol.sort();
        if sort.is_bool() {
            let atom = self.circuit.fresh();
            return Ok(SmallVec::from([(1, atom), (0, !atom)]));
        }
        self.has_narrowed_numbers |= sort.is_number() && sort.few_values().is_none();
        let mut domain = match self.domain(sort) {
            Err(Halt::Unbounded) if sort.is_number() && !self.bounds.numbers.is_empty() => self
                .bounds
                .numbers
                .iter()
                .map(|number| sort.fit(*number))
                .unique()
                .map(|number| (number, self.circuit.truth))
                .collect(),
            domain => domain?,
        };
        let earlier = (symbol.domain().is_empty() && sort.is_uninterpreted() && !self.bounds.exact)
            .then(|| self.constants.entry(sort.clone()).or_default().clone());
        domain.truncate(earlier.as_ref().map_or(usize::MAX, |earlier| earlier.len() + 1));
        let row: Choices = domain
            .iter()
            .map(|(value, _)| (*value, if domain.len() == 1 { self.circuit.truth } else { self.circuit.fresh() }))
            .collect();
        self.circuit.require(row.iter().map(|(_, chosen)| *chosen));
        row.iter().array_combinations().for_each(|[(_, one), (_, other)]| self.circuit.require([!*one, !*other]));
        row.iter().zip(&domain).for_each(|((_, chosen), (_, exists))| self.circuit.require([!*chosen, *exists]));
        if let Some(earlier) = earlier {
            // Elements can be numbered in the order in which constants first name them.
            for index in 1..row.len() {
                self.circuit.require(
                    earlier
                        .iter()
                        .filter_map(|other| other.get(index - 1))
                        .map(|(_, chosen)| *chosen)
                        .chain([!row[index].1]),
                );
            }
            self.constants.entry(sort.clone()).or_default().push(row.clone());
        }
        Ok(row)
    }

    fn with<T>(&mut self, vars: &[Var], values: &[Value], work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.bindings.len();
        self.bindings.extend(vars.iter().cloned().zip(values.iter().copied()));
        let result = work(self);
        self.bindings.truncate(outer);
        result
    }

    fn bound(&self, var: &Var) -> Value {
        self.bindings.iter().rev().find(|(bound, _)| bound == var).map_or(0, |(_, value)| *value)
    }

    /// Requires a closed formula.
    pub fn assert(&mut self, formula: &Term) -> Grounded<()> {
        self.assert_if(self.circuit.truth, formula)
    }

    /// Requires a closed formula where `condition` holds.
    pub fn assert_if(&mut self, condition: Lit, formula: &Term) -> Grounded<()> {
        for conjunct in formula.conjuncts() {
            let (vars, body) = conjunct.strip_forall();
            self.clauses(&conjunct, vars, body, true, &mut |circuit, clause| {
                circuit.require(clause.iter().copied().chain([!condition]))
            })?;
        }
        Ok(())
    }

    /// Hands out, for each value of `vars`, a clause that says that `body` has the `sign` there.
    fn clauses(
        &mut self,
        whole: &Term,
        vars: &[Var],
        body: &Term,
        sign: bool,
        emit: &mut dyn FnMut(&mut Circuit, &[Lit]),
    ) -> Grounded<()> {
        let mut parts = Vec::new();
        body.signed_disjuncts(sign, &mut parts);
        let mut levels = vec![Vec::new(); vars.len() + 1];
        for (part, sign) in parts {
            levels[vars.iter().rposition(|var| part.free_vars().contains(var)).map_or(0, |index| index + 1)]
                .push((part, sign));
        }
        let domains: Vec<_> = vars.iter().map(|var| self.domain(var.sort())).try_collect()?;
        let mut highest = vec![0; self.universes.len()];
        for var in whole.free_vars() {
            if let Some(sort) = self.universes.get_index_of(var.sort()) {
                highest[sort] = highest[sort].max(self.bound(var));
            }
        }
        self.descend(vars, &domains, &levels, &mut highest, &mut Vec::new(), emit)
    }

    /// Each disjunct is grounded as soon as its variables are bound, and a true one cuts off all below it.
    fn descend(
        &mut self,
        vars: &[Var],
        domains: &[Vec<(Value, Lit)>],
        levels: &[Vec<(&Term, bool)>],
        highest: &mut [Value],
        clause: &mut Vec<Lit>,
        emit: &mut dyn FnMut(&mut Circuit, &[Lit]),
    ) -> Grounded<()> {
        self.tick()?;
        for (part, sign) in &levels[0] {
            let literal = self.formula(part).map(|literal| if *sign { literal } else { !literal })?;
            if literal == self.circuit.truth {
                return Ok(());
            }
            clause.push(literal);
        }
        let Some(var) = vars.first() else {
            emit(&mut self.circuit, clause);
            return Ok(());
        };
        let (length, sort) = (clause.len(), self.universes.get_index_of(var.sort()));
        let before = sort.map(|sort| highest[sort]);
        for (value, exists) in &domains[0] {
            sort.zip(before).into_iter().for_each(|(sort, before)| highest[sort] = before.max(*value));
            // These elements cannot all exist at once.
            if self.bounds.extra.is_some_and(|extra| highest.iter().sum::<Value>() > extra as Value) {
                break;
            }
            clause.truncate(length);
            clause.push(!*exists);
            self.bindings.push((var.clone(), *value));
            let below = self.descend(&vars[1..], &domains[1..], &levels[1..], highest, clause, emit);
            self.bindings.pop();
            below?;
        }
        sort.zip(before).into_iter().for_each(|(sort, before)| highest[sort] = before);
        Ok(())
    }

    /// The literal that is equivalent to a formula, under values for its free variables.
    pub fn formula_at(&mut self, formula: &Term, vars: &[Var], values: &[Value]) -> Grounded<Lit> {
        self.with(vars, values, |grounder| grounder.formula(formula))
    }

    /// The literal that is equivalent to a closed formula.
    pub fn formula(&mut self, formula: &Term) -> Grounded<Lit> {
        if !formula.has_binder() || formula.op().binds(0).is_empty() {
            return self.compute(formula);
        }
        let key = (formula.clone(), formula.free_vars().iter().map(|var| self.bound(var)).collect());
        if let Some(known) = self.known.get(&key) {
            return Ok(*known);
        }
        let literal = self.compute(formula)?;
        self.known.insert(key, literal);
        Ok(literal)
    }

    fn compute(&mut self, formula: &Term) -> Grounded<Lit> {
        let args = formula.args();
        Ok(match formula.op() {
            Op::Literal(value) => self.circuit.constant(*value != 0),
            Op::Var(var) => self.circuit.constant(self.bound(var) != 0),
            Op::Not => !self.formula(&args[0])?,
            Op::And | Op::Or | Op::Implies => {
                let (is_and, mut disjuncts) = (*formula.op() == Op::And, Lits::new());
                for (index, arg) in args.iter().enumerate() {
                    let is_negated = is_and || (*formula.op() == Op::Implies && index == 0);
                    disjuncts.push(self.formula(arg).map(|literal| if is_negated { !literal } else { literal })?);
                    if disjuncts[index] == self.circuit.truth {
                        break;
                    }
                }
                let any = self.circuit.or(disjuncts);
                if is_and { !any } else { any }
            }
            Op::Ite => match self.formula(&args[0])? {
                condition if condition == self.circuit.truth => self.formula(&args[1])?,
                condition if condition == !self.circuit.truth => self.formula(&args[2])?,
                condition => {
                    let (then, otherwise) = (self.formula(&args[1])?, self.formula(&args[2])?);
                    self.circuit.ite(condition, then, otherwise)
                }
            },
            Op::Eq if args[0].sort().is_bool() => {
                let (left, right) = (self.formula(&args[0])?, self.formula(&args[1])?);
                self.circuit.ite(left, right, !right)
            }
            Op::Eq => self.any_case(args, |grounder, values| Ok(grounder.circuit.constant(values[0] == values[1])))?,
            Op::Less => self.any_case(args, |grounder, values| Ok(grounder.circuit.constant(values[0] < values[1])))?,
            Op::LessEq => {
                self.any_case(args, |grounder, values| Ok(grounder.circuit.constant(values[0] <= values[1])))?
            }
            Op::App(symbol) => self.any_case(args, |grounder, values| Ok(grounder.row(symbol, values)?[0].1))?,
            Op::Forall(vars) | Op::Exists(vars) => {
                let (universal, mut clauses) = (matches!(formula.op(), Op::Forall(_)), Vec::new());
                self.clauses(formula, vars, &args[0], universal, &mut |circuit, clause| {
                    clauses.push(circuit.or(clause.iter().copied()))
                })?;
                let all = self.circuit.and(clauses);
                if universal { all } else { !all }
            }
            Op::Closure(vars) => {
                let matrix = self.closure(vars, &args[0])?;
                self.any_case(&args[1..], |_, ends| Ok(matrix[ends[0] as usize][ends[1] as usize]))?
            }
            Op::AtLeast(count, var) => self.tally(var, &args[0], *count as usize)?[*count as usize - 1],
            Op::Fewer(var) => {
                let size = self.domain(var.sort())?.len();
                let (smaller, larger) = (self.tally(var, &args[0], size)?, self.tally(var, &args[1], size)?);
                let gaps: Lits =
                    smaller.into_iter().zip(larger).map(|(small, large)| self.circuit.and([!small, large])).collect();
                self.circuit.or(gaps)
            }
            Op::Arith(_) | Op::Convert | Op::Invalid(_) => return Err(Halt::Unbounded),
        })
    }

    /// Calls `see` on each combination of values that `args` may have, with its condition.
    fn cases(
        &mut self,
        args: &[Term],
        mut see: impl FnMut(&mut Self, &[Value], &[Lit]) -> Grounded<()>,
    ) -> Grounded<()> {
        let choices: SmallVec<Choices, 4> = args.iter().map(|arg| self.choices(arg)).try_collect()?;
        let mut picks: SmallVec<usize, 4> = std::iter::repeat_n(0, args.len()).collect();
        loop {
            self.tick()?;
            let (values, conditions): (Args, Lits) =
                choices.iter().zip(&picks).map(|(choices, pick)| choices[*pick]).unzip();
            if !conditions.contains(&!self.circuit.truth) {
                see(self, &values, &conditions)?;
            }
            let Some(position) = (0..args.len()).rfind(|position| picks[*position] + 1 < choices[*position].len())
            else {
                return Ok(());
            };
            picks[position] += 1;
            picks[position + 1..].fill(0);
        }
    }

    fn any_case(
        &mut self,
        args: &[Term],
        mut holds: impl FnMut(&mut Self, &[Value]) -> Grounded<Lit>,
    ) -> Grounded<Lit> {
        if let Some(values) = args.iter().map(|arg| arg.as_var().map(|var| self.bound(var))).collect::<Option<Args>>() {
            return holds(self, &values);
        }
        let mut ways = Lits::new();
        self.cases(args, |grounder, values, conditions| {
            let there = holds(grounder, values)?;
            ways.push(grounder.circuit.and(conditions.iter().copied().chain([there])));
            Ok(())
        })?;
        Ok(self.circuit.or(ways))
    }

    fn choices(&mut self, term: &Term) -> Grounded<Choices> {
        let (truth, sort) = (self.circuit.truth, term.sort());
        if sort.is_bool() {
            return self.formula(term).map(|literal| SmallVec::from([(1, literal), (0, !literal)]));
        }
        let mut ways: Vec<(Value, Lit)> = Vec::new();
        let mut add = |grounder: &mut Self, results: Choices, conditions: &[Lit]| {
            ways.extend(
                results
                    .into_iter()
                    .map(|(value, chosen)| (value, grounder.circuit.and(conditions.iter().copied().chain([chosen])))),
            );
        };
        match term.op() {
            Op::Literal(value) => return Ok(SmallVec::from([(*value, truth)])),
            Op::Var(var) => return Ok(SmallVec::from([(self.bound(var), truth)])),
            Op::App(symbol) if term.args().is_empty() => return self.row(symbol, &[]),
            Op::Ite => {
                let condition = self.formula(&term.args()[0])?;
                for (branch, taken) in
                    term.args()[1..].iter().zip([condition, !condition]).filter(|(_, taken)| *taken != !truth)
                {
                    let results = self.choices(branch)?;
                    add(self, results, &[taken]);
                }
            }
            op => self.cases(term.args(), |grounder, values, conditions| {
                let results = match op {
                    Op::App(symbol) => grounder.row(symbol, values)?,
                    Op::Arith(op) => {
                        SmallVec::from([(sort.fit(op.apply(values[0], values[1]).ok_or(Halt::Unbounded)?), truth)])
                    }
                    _ => SmallVec::from([(sort.fit(values[0]), truth)]),
                };
                add(grounder, results, conditions);
                Ok(())
            })?,
        }
        ways.retain(|(_, chosen)| *chosen != !truth);
        ways.sort_by_key(|(value, _)| *value);
        let merge = |same: &[(Value, Lit)]| (same[0].0, self.circuit.or(same.iter().map(|(_, chosen)| *chosen)));
        let merged: Choices = ways.chunk_by(|one, other| one.0 == other.0).map(merge).collect();
        match merged.len() {
            0 => Ok(SmallVec::from([(sort.fit(0), truth)])),
            1..=MAX_CHOICES => Ok(merged),
            _ => Err(Halt::TooLarge),
        }
    }

    fn tally(&mut self, var: &Var, body: &Term, limit: usize) -> Grounded<Vec<Lit>> {
        let mut members = Vec::new();
        for (value, exists) in self.domain(var.sort())? {
            let holds = self.formula_at(body, std::slice::from_ref(var), &[value])?;
            members.push(self.circuit.and([exists, holds]));
        }
        Ok(self.circuit.at_least(&members, limit))
    }

    /// For each pair, whether one or more steps lead from the first to the second.
    fn closure(&mut self, vars: &[Var; 2], step: &Term) -> Grounded<Vec<Vec<Lit>>> {
        let name = Term::closure(vars.clone(), step.clone(), Term::var(&vars[0]), Term::var(&vars[1]));
        let key =
            (name, step.free_vars().iter().filter(|var| !vars.contains(var)).map(|var| self.bound(var)).collect());
        if let Some(known) = self.closures.get(&key) {
            return Ok(known.clone());
        }
        let domain = self.domain(vars[0].sort())?;
        let mut matrix = vec![Vec::new(); domain.len()];
        for ((from, _), (to, exists)) in domain.iter().cartesian_product(&domain) {
            let edge = self.formula_at(step, vars, &[*from, *to])?;
            matrix[*from as usize].push(self.circuit.and([edge, *exists]));
        }
        for via in 0..domain.len() {
            for (from, to) in
                (0..domain.len()).cartesian_product(0..domain.len()).filter(|(from, to)| *from != via && *to != via)
            {
                self.tick()?;
                let through = self.circuit.and([matrix[from][via], matrix[via][to]]);
                matrix[from][to] = self.circuit.or([matrix[from][to], through]);
            }
        }
        self.closures.insert(key, matrix.clone());
        Ok(matrix)
    }
}
