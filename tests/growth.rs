//! A build costs in step with its source, or is refused.

mod common;
mod target;

use common::{Outcome, asrs, run, scratch_file};

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

#[track_caller]
fn assert_refused(outcome: Outcome, reason: &str) {
    let last = outcome.messages.lines().last().unwrap_or_default();
    assert!(outcome.status == Some(2) && last.contains(reason), "{:?}: {last}", outcome.status);
}

/// A function with so many objects, each followed by this exit from a loop in a `try`.
fn many_exits(count: usize, result: &str, exit: &str) -> String {
    let body = each(count, |index| {
        format!("Noted v{index}({index}); if (at == {index}) {{ Noted inner(-1); {exit}; }}")
    });
    let last = if exit.starts_with("return") { exit.replace("inner", "outer") } else { "".into() };
    format!(
        "string trail; class Noted {{ int n; Noted(int k) {{ n = k; }} ~Noted() {{ trail += n + ' '; }} }}
        {result} leave(int at) {{
            Noted outer(-2);
            for (int round = 0; round < 1; round++) try {{ {body} }} catch {{}}
            {last};
        }}"
    )
}

const EXITS: [(&str, &str); 7] = [
    ("void", "return"),
    ("int", "return at"),
    ("string", "return '' + at"),
    ("array<int>@", "return array<int>(1)"),
    ("Noted@", "return null"),
    ("void", "break"),
    ("void", "continue"),
];

#[test]
fn exits_share_their_clean_up() {
    for (result, exit) in EXITS {
        let saved_size = |count| {
            let script = scratch_file("exits.as", many_exits(count, result, exit));
            let saved = script.with_extension("asb");
            let arguments = ["compile".as_ref(), &*script, "-o".as_ref(), &saved];
            assert_eq!(asrs("", arguments).messages, "");
            saved.metadata().unwrap().len()
        };
        assert!(saved_size(600) < 5 * saved_size(150), "{exit}");
    }
}

#[test]
fn shared_clean_up_keeps_the_order_and_the_result() {
    for (result, exit) in EXITS {
        let check = match result {
            "int" => "if (leave(at) != at) print('?');",
            "string" => "if (leave(at) != '' + at) print('?');",
            "array<int>@" => "if (leave(at).length() != 1) print('?');",
            _ => "leave(at);",
        };
        let main = format!(
            "void main() {{ for (int at = 0; at < 120; at += 17) {{ {check} }} print(trail); }}"
        );
        let script = scratch_file("exit_order.as", many_exits(120, result, exit) + &main);
        let order = |at| (0..=at).rev().map(|index| format!("{index} ")).collect::<String>();
        let expected: String =
            (0..120).step_by(17).map(|at| format!("-1 {}-2 ", order(at))).collect();
        for stress in ["", "no-opt"] {
            let outcome = run(stress, &script);
            assert_eq!(String::from_utf8_lossy(&outcome.output), expected, "{}", outcome.messages);
        }
    }
}

/// Each is so large that a cost by the square of its size would pass the build's own limits.
#[test]
fn long_scripts_build() {
    let scripts = [
        format!(
            "class B {{ {} B() {{ {} }} }}",
            each(8000, |index| format!("string v{index};")),
            each(8000, |index| format!("v{index} = 'x';"))
        ),
        format!(
            "{} void main() {{ {} }}",
            each(8000, |index| format!("enum E{index} {{ None }}")),
            each(8000, |index| format!("{{ E{index} e = None; }}"))
        ),
        format!(
            "funcdef int F(); void main() {{ {} }}",
            each(10_000, |index| format!("F@ f{index} = function() {{ return 1; }};"))
        ),
    ];
    for script in scripts {
        let outcome = asrs("", ["check".as_ref(), &*scratch_file("long.as", script)]);
        assert_eq!((outcome.status, &*outcome.messages), (Some(0), ""));
    }
}

fn doubling_defaults(levels: usize) -> String {
    let level = |at| format!("int f{}(int a = f{at}() + f{at}()) {{ return a; }}", at + 1);
    format!("int f0() {{ return 1; }} {} void main() {{ f{levels}(); }}", each(levels, level))
}

#[test]
fn what_expands_too_much_is_refused() {
    let wide_inheritance = format!(
        "class B {{ {} }} {}",
        each(3000, |index| format!("int v{index};")),
        each(3000, |index| format!("class D{index} : B {{}}"))
    );
    let long_default = format!(
        "void f(string s = '{}') {{}} void main() {{ {} }}",
        "a".repeat(50_000),
        "f();".repeat(20_000)
    );
    let long_mixin = format!(
        "mixin class M {{ int {}; }} {}",
        "x".repeat(100_000),
        each(5000, |index| format!("class C{index} : M {{}}"))
    );
    let endless_lambdas =
        "funcdef void F(); void g(F@ f = function() { g(); }) {} void main() { g(); }".into();
    for script in
        [doubling_defaults(40), wide_inheritance, long_default, long_mixin, endless_lambdas]
    {
        assert_refused(run("", &scratch_file("expanding.as", script)), "too complex");
    }
}

#[test]
fn the_hosts_limits_cover_a_build() {
    let script = scratch_file("costly.as", doubling_defaults(40));
    let run_with = |option: &str, value: &str| {
        asrs("", ["run".as_ref(), option.as_ref(), value.as_ref(), script.as_os_str()])
    };
    assert_refused(run_with("--max-memory", "1M"), "the memory that the host allows");
    assert_eq!(run_with("--timeout", "1ms").status, Some(4));
}

#[test]
fn inlining_does_not_multiply_a_long_literal() {
    let script = format!(
        "uint size() {{ return '{}'.length(); }} {} void main() {{ {} }}",
        "a".repeat(100_000),
        each(200, |index| format!(
            "void g{index}() {{ for (int i = 0; i < 1; i++) if (size() == 0) print('?'); }}"
        )),
        each(200, |index| format!("g{index}();"))
    );
    let script = scratch_file("long_literal.as", script);
    let outcome =
        asrs("", ["run".as_ref(), "--max-memory".as_ref(), "4M".as_ref(), script.as_os_str()]);
    assert_eq!((outcome.status, &*outcome.messages), (Some(0), ""));
}
