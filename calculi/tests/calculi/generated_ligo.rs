//! Seeded well-typed Ligo terms: each step keeps the type, and all engines give one value.

use l42_calculi::{Calculus, ligo};

use crate::{Random, agreed};

#[test]
fn steps_preserve_types_and_engines_agree() {
    for random in Random::seeds() {
        let mut generator = Generator { random, scope: vec![], names: 0 };
        let ty = generator.ty(2);
        let source = generator.term(&ty, 4);

        let mut term = ligo::parse(&source).unwrap_or_else(|error| panic!("{error:?}: {source}"));
        let ty = ligo::type_of(&term).unwrap_or_else(|error| panic!("{error:?}: {source}"));
        while let Some(step) = ligo::step(&term) {
            let preserved = ligo::type_of(&step.result).is_ok_and(|after| after == ty);
            assert!(preserved, "{term}\n{:?}\n{}", step.rules, step.result);
            term = step.result;
        }
        assert_eq!(agreed(Calculus::Ligo, &source), format!("{} : {ty}", ligo::show(&term)));
    }
}

const LABELS: [&str; 3] = ["a", "b", "c"];
/// Around the largest integers that fit a word.
const INTEGERS: [&str; 8] = [
    "0",
    "1",
    "-1",
    "7",
    "2147483648",
    "4611686018427387903",
    "-4611686018427387904",
    "99999999999999999999",
];

#[derive(Clone, PartialEq)]
enum Type {
    Basic(&'static str),
    /// A type variable, and a term variable of that type.
    Opaque(String, String),
    Arrow(Box<Type>, Box<Type>),
    Record(Row),
    Variant(Row),
}

type Row = Vec<(&'static str, Type)>;

const INT: Type = Type::Basic("int");

struct Generator {
    random: Random,
    scope: Vec<(String, Type)>,
    names: usize,
}

impl Generator {
    fn ty(&mut self, depth: usize) -> Type {
        match self.random.below(if depth == 0 { 4 } else { 8 }) {
            0 | 1 => INT,
            2 => Type::Basic(self.random.pick(&["bool", "bool", "unit"])),
            3 if self.scope.is_empty() => INT,
            3 => self.random.pick(&self.scope).1,
            4 => Type::Arrow(self.ty(depth - 1).into(), self.ty(depth - 1).into()),
            5 | 6 => Type::Record(self.row(depth - 1)),
            _ => Type::Variant([self.row(depth - 1), vec![("d", INT)]].concat()),
        }
    }

    fn row(&mut self, depth: usize) -> Row {
        self.random.some(&LABELS).into_iter().map(|label| (label, self.ty(depth))).collect()
    }

    /// One of the many equivalent spellings of `ty`.
    fn spell(&mut self, ty: &Type) -> String {
        let plain = match ty {
            Type::Basic(name) => name.to_string(),
            Type::Opaque(name, _) => name.clone(),
            Type::Arrow(from, to) => format!("({} -> {})", self.spell(from), self.spell(to)),
            Type::Record(row) => format!("{{{}}}", self.spell_row(row)),
            Type::Variant(row) => format!("<{}>", self.spell_row(row)),
        };
        match self.random.below(16) {
            0 => format!(r"((\X. X) {plain})"),
            1 => format!(r"((\F::* => *. F int) (\X. {plain}))"),
            _ => plain,
        }
    }

    fn spell_row(&mut self, row: &[(&str, Type)]) -> String {
        let mut fields: Vec<_> =
            row.iter().map(|(label, ty)| format!("({label}: {})", self.spell(ty))).collect();
        fields.rotate_left(self.random.below(row.len().max(1)));
        let shadowed = row.first().filter(|_| self.random.below(4) == 0);
        fields.push(shadowed.map_or("()".into(), |(label, _)| format!("({label}: unit)")));
        format!("({})", fields.join(" | "))
    }

    fn term(&mut self, ty: &Type, depth: usize) -> String {
        let variables: Vec<_> =
            self.scope.iter().filter(|(_, other)| other == ty).cloned().collect();
        if !variables.is_empty() && self.random.below(depth + 2) < 2 {
            return self.random.pick(&variables).0;
        }
        let Some(depth) = depth.checked_sub(1) else { return self.introduction(ty, 0) };
        let (other, name) = (self.ty(1), self.name());
        let text = match self.random.below(12) {
            0 => {
                let function = Type::Arrow(other.clone().into(), ty.clone().into());
                format!("{} {}", self.term(&function, depth), self.term(&other, depth))
            }
            1 => {
                let value = self.term(&other, depth);
                format!("let {name} = {value} in {}", self.under(&name, other, ty, depth))
            }
            2 => {
                let test = self.term(&Type::Basic("bool"), depth);
                format!("if {test} then {} else {}", self.term(ty, depth), self.term(ty, depth))
            }
            3 => format!("{} as {}", self.term(ty, depth), self.spell(ty)),
            4 => format!(
                "{}.b",
                self.term(&Type::Record(vec![("a", other), ("b", ty.clone())]), depth)
            ),
            5 => {
                let variant =
                    self.term(&Type::Variant(vec![("a", other.clone()), ("d", INT)]), depth);
                let (a, d) =
                    (self.under(&name, other, ty, depth), self.under(&name, INT, ty, depth));
                format!("case {variant} of <d = {name}> => {d} | <a = {name}> => {a}")
            }
            6 => {
                let opaque = Type::Opaque(format!("T{name}"), name.clone());
                let body = self.under(&name, opaque, ty, depth);
                let (argument, value) = (self.spell(&other), self.term(&other, depth));
                format!(r"(/\T{name}. \{name}: T{name}. {body}) [{argument}] {value}")
            }
            7 => {
                let rest = self.row(1);
                let record = Type::Record([rest.clone(), vec![("e", ty.clone())]].concat());
                let (field, rest) = (self.spell(ty), self.spell_row(&rest));
                let record = self.term(&record, depth);
                format!(r"(/\R::Row(e). \r: {{R | e: {field}}}. r.e) [{rest}] {record}")
            }
            8 => self.recursion(ty, &name, depth),
            _ => self.introduction(ty, depth),
        };
        format!("({text})")
    }

    /// A loop of two turns, whose function is given to `fix` directly or through a variable.
    fn recursion(&mut self, ty: &Type, name: &str, depth: usize) -> String {
        let (spelled, base) = (self.spell(ty), self.term(ty, depth));
        let turn = self.under(name, ty.clone(), ty, depth.min(1));
        let body = format!("if lt n 1 then {base} else let {name} = f (sub n 1) in {turn}");
        let function = format!(r"(\f: int -> {spelled}. \n: int. {body})");
        match self.random.below(2) {
            0 => format!("fix {function} 2"),
            _ => format!("let g = {function} in fix [int -> {spelled}] g 2"),
        }
    }

    /// A term in the form that belongs to `ty`.
    fn introduction(&mut self, ty: &Type, depth: usize) -> String {
        match ty {
            Type::Basic("unit") => "unit".into(),
            Type::Basic("bool") if depth == 0 => self.random.pick(&["true", "false"]).into(),
            Type::Basic(_) if depth == 0 => self.random.pick(&INTEGERS).into(),
            Type::Basic(name) => {
                let operators: &[_] =
                    if *name == "int" { &["add", "sub", "mul"] } else { &["eq", "lt"] };
                let (operator, left) = (self.random.pick(operators), self.term(&INT, depth));
                let partial = format!("{operator} {left}");
                let partial = self.random.pick(&[format!("{{f = {partial}}}.f"), partial]);
                format!("({partial} {})", self.term(&INT, depth))
            }
            Type::Opaque(_, variable) => variable.clone(),
            Type::Arrow(from, to) => {
                let (name, spelled) = (self.name(), self.spell(from));
                format!(r"(\{name}: {spelled}. {})", self.under(&name, (**from).clone(), to, depth))
            }
            Type::Record(row) => {
                let fields = row
                    .iter()
                    .rev()
                    .map(|(label, ty)| format!("{label} = {}", self.term(ty, depth)));
                format!("{{{}}}", fields.collect::<Vec<_>>().join(", "))
            }
            Type::Variant(row) => {
                let (label, payload) = self.random.pick(row);
                format!("(<{label} = {}> as {})", self.term(&payload, depth), self.spell(ty))
            }
        }
    }

    fn under(&mut self, name: &str, bound: Type, ty: &Type, depth: usize) -> String {
        self.scope.push((name.into(), bound));
        let term = self.term(ty, depth);
        self.scope.pop();
        term
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("x{}", self.names)
    }
}
