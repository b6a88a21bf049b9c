use super::*;
use crate::syntax::ast::*;

fn with_items<R>(text: &str, look: impl FnOnce(&[Item], Vec<String>) -> R) -> R {
    let (arena, source, mut messages) = (Bump::new(), Source::new("t", text.as_bytes(), 0), vec![]);
    let is_template = |name: &str| name == "array";
    let items =
        Parser::new(&arena, &source, Options::default(), &is_template, &mut messages).script();
    look(items, messages.into_iter().map(|message| message.message).collect())
}

fn errors(text: &str) -> Vec<String> {
    with_items(text, |_, messages| messages)
}

fn declares(statement: &str) -> bool {
    with_items(&format!("class T {{}} void f(V a) {{ {statement} }}"), |items, messages| {
        assert_eq!(messages, [""; 0], "{statement}");
        let Item::Function(function) = items[1] else { panic!("not a function") };
        matches!(function.body.unwrap().statements[0].kind, StmtKind::Variables(_))
    })
}

#[test]
fn references_do_not_take_over_operators() {
    let declarations = ["T& r = x;", "T& r;", "T? r = c ? x : y;", "void[]? u;", "array<T?> x;"];
    assert!(declarations.into_iter().chain(["int function(int)& g = h;"]).all(declares));
    let expressions = ["a & b;", "a & b = c;", "a ? b = 1 : c;", "a ? f() : g();", "a * b;"];
    assert!(!expressions.into_iter().chain(["a < b >> c;", "x!!.y();"]).any(declares));
}

#[test]
fn each_mistake_gives_one_message() {
    let text = "void f() { int a[3]; g(1 2); x = (int)y; try {} catch (e) {} h(\"open);\n i() }";
    assert_eq!(errors(text).len(), 6, "{:?}", errors(text));
    assert!(errors("void f() { g(“a”); }")[0].contains("smart quote"));
    assert_eq!(errors("int\u{A0}a;"), ["this is a non-breaking space; use a plain one"]);
}

#[test]
fn deep_nesting_names_the_limit_on_a_small_stack() {
    let check = || {
        for piece in ["(", "{", "-", "!", "x.", "f(", "x=", "if(a)", "array<", "function(){g("] {
            let found = errors(&format!("void f() {{ {}x", piece.repeat(100_000)));
            assert!(matches!(&found[..], [one] if one.contains("nesting limit")), "{found:?}");
        }
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(check).unwrap().join().unwrap();
}

#[test]
fn long_flat_code_is_not_nesting() {
    let (sum, chain) = ("a + ".repeat(20_000), "if (a) b(); else ".repeat(5_000));
    assert_eq!(errors(&format!("void f() {{ x = {sum} 1; {chain} c(); }}")), [""; 0]);
}
