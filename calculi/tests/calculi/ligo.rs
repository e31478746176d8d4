//! Ligo core: a test for each rule, named for it.

use l42_calculi::Calculus::Ligo;

use crate::{agreed, first_steps, outcomes};

first_steps! { Ligo;
    e_app1: r"(\f: int -> int. f) (add 1) (add 2 3)" => "[E-APP1, E-APPABS-VAL] add 1 (add 2 3)";
    e_app2: r"(\x: int. x) (add 2 3)" => r"[E-APP2, E-BUILTIN] (\x: int. x) 5";
    e_appabs_val: r"(\x: int. {a = x, b = \x: bool. x}) 1" => r"[E-APPABS-VAL] {a = 1, b = \x: bool. x}";
    e_appabs_type: r"(/\X. \x: X. /\X. \y: X. x) [int]" => r"[E-APPABS-TYPE] \x: int. /\X. \y: X. x";
    e_records: "{c = 1, b = add 1 1, a = add 2 2}" => "[E-RECORDS, E-BUILTIN] {c = 1, b = 2, a = add 2 2}";
    e_proj: "{a = 1, b = add 1 1}.a" => "[E-PROJ, E-RECORDS, E-BUILTIN] {a = 1, b = 2}.a";
    e_projtuple: "{a = 1, b = true}.b" => "[E-PROJTUPLE] true";
    e_variant: "<l = add 1 1> as <l: int>" => "[E-VARIANT, E-BUILTIN] <l = 2> as <l: int>";
    e_case: "case <l = lt 1 2> as <l: bool> of <l = x> => x"
        => "[E-CASE, E-VARIANT, E-BUILTIN] case <l = true> as <l: bool> of <l = x> => x";
    e_casevariant: "case <m = 1> as <l: int, m: int> of <l = x> => x | <m = y> => add y y"
        => "[E-CASEVARIANT] add 1 1";
    e_ascription: "1 as int" => "[E-ASCRIPTION] 1";
    e_ascription1: "add 1 1 as int" => "[E-ASCRIPTION1, E-BUILTIN] 2 as int";
    e_tapp: r"(/\X. /\Y. 1) [int] [bool]" => r"[E-TAPP, E-APPABS-TYPE] (/\Y. 1) [bool]";
    e_let: "let x = mul 2 3 in x" => "[E-LET, E-BUILTIN] let x = 6 in x";
    e_letvalue: "let x = 1 in let x = x in x" => "[E-LETVALUE] let x = 1 in x";
    e_if: "if eq 1 2 then 1 else 2" => "[E-IF, E-BUILTIN] if false then 1 else 2";
    e_iftrue: "if true then 1 else 2" => "[E-IFTRUE] 1";
    e_iffalse: "if false then 1 else 2" => "[E-IFFALSE] 2";
    e_fix: r"fix (\f: int -> int. \n: int. f n)"
        => r"[E-FIX] \n: int. fix (\f: int -> int. \n: int. f n) n";
}

outcomes! { Ligo;
    k_tvar: r"/\X. \x: X. x" => "<fun> : forall X. X -> X";
    k_tvar_unbound: r"\x: X. x" => "invalid at `X`: no type variable `X` is in scope";
    k_tabs: r"\x: (\X. X). x" => r"invalid at `\X. X`: `\X. X` has kind `* => *`, but kind `*` is needed here";
    k_tapp: r"/\F::(* => *) => *. \x: F (\X. {a: X}). 1"
        => r"<fun> : forall F::(* => *) => *. F (\X. {a: X}) -> int";
    k_tapp_of_a_proper_type: r"\x: int bool. x" => "invalid at `int`: `int` has kind `*`, so it takes no argument";
    k_tapp_wrong_argument: r"\x: (\X. X) (). x" => "invalid at `()`: `()` has kind `Row`, but kind `*` is needed here";
    k_arrow: r"\f: int -> (a: int). f"
        => "invalid at `(a: int)`: `(a: int)` has kind `Row`, but kind `*` is needed here";
    k_label: "{if = 1, int = 2}.int" => "2 : int";
    k_label_twice: r"\r: {a: int, a: bool}. r" => "invalid at `a`: the label `a` appears twice";
    k_row: r"\r: {a: ()}. r" => "invalid at `()`: `()` has kind `Row`, but kind `*` is needed here";
    k_row_tail: r"\r: {a: int | bool}. r" => "invalid at `bool`: `bool` has kind `*`, but a row is needed here";
    k_record: r"(/\F::Row => *. \x: F (a: int). x) [Π] {a = 1}" => "{a = 1} : {a: int}";
    k_variant: r"(/\F::Row => *. \x: F (a: int). x) [Σ]" => "<fun> : <a: int> -> <a: int>";
    k_forall: r"\f: (forall X. ()). f" => "invalid at `()`: `()` has kind `Row`, but kind `*` is needed here";

    t_eq: r"(\x: (\X. X) int. add x 1) 2" => "3 : int";
    t_var: r"\x: int. \x: bool. x" => "<fun> : int -> bool -> bool";
    t_var_unbound: r"\x: int. y" => "invalid at `y`: no variable `y` is in scope";
    t_abs: r"\f: int -> int. f 1" => "<fun> : (int -> int) -> int";
    t_app: "add true" => "invalid at `true`: this has type `bool`, but `int` is needed here";
    t_app_of_no_function: "1 2" => "invalid at `1`: this has type `int`, but only a function takes an argument";
    t_record: "{b = true, a = {}, c = unit}" => "{a = {}, b = true, c = unit} : {a: {}, b: bool, c: unit}";
    t_proj: "{a = 1}.b" => "invalid at `{a = 1}.b`: the record type `{a: int}` has no label `b`";
    t_constructor: "<m = 1> as <m: int, l: unit>" => "<m = 1> : <l: unit, m: int>";
    t_constructor_unknown_label: "<m = 1> as <l: int>"
        => "invalid at `<m = 1> as <l: int>`: the variant type `<l: int>` has no label `m`";
    t_constructor_wrong_payload: "<l = 1> as <l: bool>"
        => "invalid at `1`: this has type `int`, but `bool` is needed here";
    t_case: r"\v: <l: int, m: bool>. case v of <m = b> => b | <l = n> => lt n 1"
        => "<fun> : <l: int, m: bool> -> bool";
    t_case_missing_branch: r"\v: <l: int, m: int>. case v of <l = n> => n"
        => "invalid at `v`: this has type `<l: int, m: int>`, but the `case` has no branch for `m`";
    t_case_extra_branch: r"\v: <l: int>. case v of <l = n> => n | <m = n> => n"
        => "invalid at `m`: the variant type `<l: int>` has no label `m`";
    t_case_branches_differ: r"\v: <l: int, m: bool>. case v of <l = n> => n | <m = b> => b"
        => "invalid at `b`: this has type `bool`, but `int` is needed here";
    t_case_open_row: r"/\R::Row. \v: <l: int | R>. case v of <l = n> => n"
        => "invalid at `v`: this has type `<l: int | R>`, but no `case` can list the labels of `R`";
    t_ascription: "1 as bool" => "invalid at `1`: this has type `int`, but `bool` is needed here";
    t_forall_abs: r"/\X. \x: X. /\X. \y: X. x" => "<fun> : forall X. X -> forall X'. X' -> X";
    t_forall_app: r"(/\X. \x: X. x) [int] 1" => "1 : int";
    t_forall_app_avoids_capture: r"/\Y. (/\X. /\Y. \x: X. \y: Y. x) [Y]"
        => "<fun> : forall Y. forall Y'. Y -> Y' -> Y";
    t_forall_app_of_no_forall: "1 [int]"
        => "invalid at `1`: this has type `int`, but only a term of a `forall` type takes a type";
    t_if: "if true then 1 else unit" => "invalid at `unit`: this has type `unit`, but `int` is needed here";
    t_fix: "fix (lt 1)"
        => "invalid at `lt 1`: this has type `int -> bool`, but `fix` needs a function of a type `T -> T`";

    row_polymorphism: r"(/\R::Row. \r: {a: int | R}. {n = r.a, all = r}) [(b: bool)] {b = true, a = 1}"
        => "{all = {a = 1, b = true}, n = 1} : {all: {a: int, b: bool}, n: int}";
    row_polymorphic_variant: r"(/\R::Row. <l = 1> as <l: int | R>) [(m: unit)]" => "<l = 1> : <l: int, m: unit>";
    row_variable_may_shadow: r"/\R::Row. \r: {R | a: int}. r.a"
        => "invalid at `r.a`: in `{R | a: int}`, a row variable may shadow the label `a`";
    row_without_a_label: r"(/\R::Row(a). \r: {R | a: int}. r.a) [(b: int)] {a = 1, b = 2}" => "1 : int";
    row_with_an_excluded_label: r"(/\R::Row(a). 1) [(a: int)]"
        => "invalid at `(a: int)`: `(a: int)` may have a label that `Row(a)` excludes";
    row_variable_lacking_too_little: r"/\S::Row(b). (/\R::Row(a). 1) [S]"
        => "invalid at `S`: `S` may have a label that `Row(a)` excludes";
    prj_keeps_what_a_function_reads: r"\r: {prj (a: int, b: bool, c: int)}. add r.c r.a"
        => "<fun> : {a: int, c: int} -> int";
    prj_keeps_all_of_a_whole_use: r"\r: {prj (a: int, b: bool)}. {n = r.a, all = r}.n"
        => "<fun> : {a: int, b: bool} -> int";
    prj_in_an_ascription: "{b = true} as {prj (a: int, b: bool)}" => "{b = true} : {b: bool}";
    prj_of_variants: r"(\v: <prj (l: int, m: int)>. case v of <l = x> => x) (<l = 4> as <prj (l: int, n: unit)>)"
        => "4 : int";
    prj_cannot_add_a_label: r"\r: {prj (a: int)}. r.b" => "invalid at `(a: int)`: `(a: int)` has no label `b` to keep";

    the_symbols_of_the_document: "(ΛX. λf: ∀Y::*. Y → Y. λr: Π { a : X ; b : X }. f X r.a) int (λY:*. λy: Y. y) {a = 1; b = 2}"
        => "1 : int";
    the_rows_of_the_document: "ΛR::Ρ((m)). λv: Σ(l = int | R). λw: (ΛX::*. <a = X | b = X>) bool. v"
        => "<fun> : forall R::Row(m). <l: int | R> -> <a: bool, b: bool> -> <l: int | R>";
    comments: "(* one *) 1 // two" => "1 : int";
    a_parameter_needs_a_type: r"\x. x" => "invalid at `.`: expected `:`, but found `.`";
    built_ins_can_be_shadowed: "let add = sub in add 1 3" => "-2 : int";
    integers_do_not_overflow: "{a = add 4611686018427387903 1, m = mul -4611686018427387904 -4, s = sub -4611686018427387904 1}"
        => "{a = 4611686018427387904, m = 18446744073709551616, s = -4611686018427387905} : {a: int, m: int, s: int}";
    fix_takes_its_types: r"let down = \f: int -> int. \n: int. if lt n 1 then 7 else f (sub n 1) in
        {a = fix down 2, b = fix [int -> int] down 2, c = fix [int] [int] down 2, d = (let g = fix in g [int -> int]) down 2}"
        => "{a = 7, b = 7, c = 7, d = 7} : {a: int, b: int, c: int, d: int}";
    fix_unfolds_only_when_used: r"fix (\x: int. 3)" => "3 : int";
    a_type_abstraction_is_a_value: r"/\X. fix (\x: X. x)" => "<fun> : forall X. X";
}

/// Whether a value of type `left` may be ascribed `right`, under some type variables.
fn equivalent(left: &str, right: &str) -> bool {
    let variables = r"/\A. /\B. /\F::* => *. /\G::(* => *) => *. /\R::Row. /\S::Row. /\L::Row(a).";
    let outcome = agreed(Ligo, &format!(r"{variables} \x: ({left}). x as {right}"));
    assert!(outcome.starts_with("<fun>") || outcome.starts_with("invalid at `x`"), "{outcome}");
    outcome.starts_with("<fun>")
}

/// Declares tests of the form `name: "T" == "equivalent to T" != "not equivalent";`.
macro_rules! equivalences {
    ($($name:ident: $ty:literal == $same:literal != $different:literal;)*) => {$(
        #[test]
        fn $name() {
            assert!(equivalent($ty, $same) && equivalent($same, $ty));
            assert!(!equivalent($ty, $different) && !equivalent($different, $ty));
        }
    )*};
}

equivalences! {
    q_refl: "A" == "A" != "B";
    q_symm: "A" == r"(\X. X) A" != r"(\X. B) A";
    q_trans: r"(\X. X) A" == r"(\X. A) B" != r"(\X. X) B";
    q_beta: r"(\H::* => *. H (H A)) (\X. X -> B)" == "(A -> B) -> B" != "A -> B -> B";
    q_ext: "G F" == r"G (\X. F X)" != r"G (\X. F A)";
    q_tabs: r"G (\X. {a: X})" == r"G (\Y. {a: (\Z. Z) Y})" != r"G (\Y. {a: A})";
    q_tapp: "F A" == r"(\X. F X) ((\X. X) A)" != "F B";
    q_arrow: "A -> B" == r"(\X. X) A -> (\X. X) B" != "B -> A";
    q_row: "{a: A, b: B}" == r"{b: (\X. X) B, a: A}" != "<a: A, b: B>";
    q_forall_alpha_eqv: "forall X. forall Y. X -> Y" == "forall Y. forall X. Y -> X" != "forall Y. forall X. X -> Y";
    q_forall_compares_kinds: "forall X::Row. A" == "forall Y::Row. A" != "forall X. A";
    q_forall_app: "(forall X. X -> X) A" == "A -> A" != "forall X. X -> X";
    row_empty: "{R}" == "{() | R | ()}" != "{}";
    row_extension_shadows: "{a: A | (a: B, b: B)}" == "{a: A, b: B}" != "{a: B, b: B}";
    row_concatenation: "{(R | S) | L}" == "{R | (S | L) | R}" != "{S | R | L}";
    row_field_passes_a_row_that_lacks_it: "{L | a: A | R}" == "{a: A | L | R}" != "{L | R | a: A}";
    prj_without_a_context: "F {prj (a: A | R)}" == "F {a: A | R}" != "F {a: A}";
}
