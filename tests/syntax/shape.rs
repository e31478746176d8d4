//! A FULL tree as text that shows how it is grouped: `«..»` around each compound expression, and
//! `;` between the parts of a block.

use l42::internal::library::{Docs, Mdf, print};
use l42::internal::syntax::full::*;

/// The inside of a library, a line for each member.
pub fn members(library: &Expr) -> String {
    match &library.kind {
        ExprKind::Library(library) => parts(library).join("\n"),
        _ => expr(library),
    }
}

fn parts(library: &Library) -> Vec<String> {
    let start = match &library.start {
        Start::Header { interface, implements } => {
            flag(*interface, "interface") + &types(implements)
        }
        Start::Reuse { url, .. } => format!("reuse[{url}]"),
        Start::Dots(_) => "...".into(),
    };
    let members = library.members.iter().map(|m| docs(&m.docs) + &member(&m.kind));
    let all = [start].into_iter().chain(members).chain([docs(&library.docs)]);
    all.filter(|part| !part.is_empty()).map(|part| part.trim_end().to_owned()).collect()
}

fn member(kind: &MemberKind) -> String {
    let head = match kind {
        MemberKind::Field { var, ty: t, name, .. } => {
            format!("{}{} {name}", flag(*var, "var "), ty(t))
        }
        MemberKind::Implementation { selector, .. } => format!("method {selector}"),
        MemberKind::Nested { name, .. } => name.to_string(),
        MemberKind::Method { header, native, .. } => format!(
            "{}{}method {} {}: ({}){}{}{}",
            mdf(header.receiver),
            docs(&header.receiver_docs),
            ty(&header.result),
            header.selector,
            join(&header.parameters, ", ", ty),
            flag(header.infers_exceptions, "[_]"),
            types(&header.exceptions),
            native.as_ref().map_or(String::new(), |text| format!(" native {text:?}")),
        ),
    };
    head + &kind.code().map_or(String::new(), |code| format!(" = {}", expr(code)))
}

fn expr(e: &Expr) -> String {
    let name = |name: &Option<MethodName>| match name {
        Some(MethodName { text, unique: Some(number), .. }) => format!(".{text}::{number}"),
        Some(name) => format!(".{}", name.text),
        None => String::new(),
    };
    let compound = match &e.kind {
        ExprKind::Var(name) => return name.to_string(),
        ExprKind::Path(path) => return path.to_string(),
        ExprKind::Void => return "void".into(),
        ExprKind::Slash => return "\\".into(),
        ExprKind::SlashName(name) => return format!("\\{name}"),
        ExprKind::Quote(text) => return format!("'{text}"),
        ExprKind::Library(library) => return format!("library{{{}}}", parts(library).join("; ")),
        ExprKind::Core(library) => return print::library(library),
        ExprKind::Block(inside) if inside.curly => return format!("{{{}}}", block(inside)),
        ExprKind::Block(inside) => return format!("({})", block(inside)),
        ExprKind::String { receiver, texts, expressions } => {
            let rest =
                expressions.iter().zip(&texts[1..]).map(|(e, t)| format!(" {} {t:?}", expr(e)));
            format!("{}{:?}{}", expr(receiver), texts[0], rest.collect::<String>())
        }
        ExprKind::Unary(operator, operand) => format!("{operator:?} {}", expr(operand)),
        ExprKind::Binary(operator, operands) => {
            join(operands, &format!(" {} ", operator.text()), expr)
        }
        ExprKind::Cast(value, t) => format!("{}<:{}", expr(value), ty(t)),
        ExprKind::Call { receiver, name: m, arguments: all } => {
            format!("{}{}({})", expr(receiver), name(m), arguments(all))
        }
        ExprKind::Square { receiver, name: m, groups } => {
            let groups = join(groups, "", |group| format!("{};", arguments(group)));
            format!("{}{}[{groups}]", expr(receiver), name(m))
        }
        ExprKind::Loop(body) => format!("loop {}", expr(body)),
        ExprKind::While { condition, body } => {
            format!("while {} do {}", expr(condition), expr(body))
        }
        ExprKind::For { iterations, body } => {
            format!("for {} do {}", join(iterations, "; ", declaration), expr(body))
        }
        ExprKind::Throw(throw, value) => format!("{} {}", throw.keyword(), expr(value)),
        ExprKind::Update { name, operator, value } => {
            format!("{name} {}= {}", operator.map_or(":", Operator::text), expr(value))
        }
        ExprKind::If { condition, then, otherwise } => {
            let otherwise =
                otherwise.as_ref().map_or(String::new(), |e| format!(" else {}", expr(e)));
            format!("if {} then {}{otherwise}", expr(condition), expr(then))
        }
        ExprKind::IfMatch { matches, then } => {
            format!("match {} then {}", join(matches, "; ", one_match), expr(then))
        }
    };
    format!("«{compound}»")
}

fn arguments(arguments: &Arguments) -> String {
    join(arguments, ", ", |(name, value)| format!("{name}={}", expr(value)))
}

fn block(block: &Block) -> String {
    let catches = block.catches.iter().map(|catch| {
        let throw = catch.throw.map_or("", |throw| throw.keyword());
        let name = catch.name.map_or("_", |name| name.as_str());
        format!("catch:{throw} {} {name} {}", ty(&catch.ty), expr(&catch.body))
    });
    let parts = (block.guarded.iter().map(declaration))
        .chain(catches)
        .chain((!block.whoops.is_empty()).then(|| format!("whoops {}", types(&block.whoops))))
        .chain(block.rest.iter().map(declaration))
        .chain(block.result.iter().map(|result| format!("=> {}", expr(result))));
    parts.collect::<Vec<_>>().join("; ")
}

fn declaration(declaration: &Declaration) -> String {
    let target = match &declaration.target {
        Target::Statement => return expr(&declaration.value),
        Target::Ignore(t) => local(t) + "_",
        Target::Variable(one) => binder(one),
        Target::Fields(t, fields) => format!("{}({})", local(t), join(fields, ", ", binder)),
    };
    format!("{target} = {}", expr(&declaration.value))
}

fn one_match(pattern: &Match) -> String {
    match pattern {
        Match::Narrow { name, ty: t, .. } => format!("{name} is {}", ty(t)),
        Match::Bind { ty: t, name, value, .. } => format!("{} {name} = {}", ty(t), expr(value)),
        Match::Fields { ty: t, fields, value, .. } => {
            let class = t.as_ref().map_or(String::new(), ty);
            format!("{class}({}) = {}", join(fields, ", ", binder), expr(value))
        }
    }
}

fn binder(binder: &Binder) -> String {
    format!("{}{}{}", flag(binder.var, "var "), local(&binder.ty), binder.name)
}

fn local(local: &LocalType) -> String {
    match local {
        LocalType::Inferred => String::new(),
        LocalType::Mdf(only) => mdf(Some(*only)),
        LocalType::Type(t) => ty(t) + " ",
    }
}

fn ty(ty: &Type) -> String {
    format!("{}{}{}", mdf(ty.mdf), docs(&ty.docs), ty.path)
}

fn types(types: &[Type]) -> String {
    flag(!types.is_empty(), &format!("[{}]", join(types, ", ", ty)))
}

fn mdf(mdf: Option<Mdf>) -> String {
    mdf.map_or(String::new(), |mdf| format!("{mdf} "))
}

fn docs(docs: &Docs) -> String {
    join(docs, "", |doc| print::doc(doc) + " ")
}

fn flag(is_set: bool, text: &str) -> String {
    if is_set { text.into() } else { String::new() }
}

fn join<T>(items: &[T], separator: &str, show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(separator)
}
