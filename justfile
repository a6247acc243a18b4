# List the recipes.
default:
    @just --list

# Run induct from this checkout.
[positional-arguments]
run *args:
    scripts/induct "$@"

# Run the Rust tests.
test *args:
    scripts/test {{args}}

# Run them on a current Z3.
test-current-z3:
    scripts/with-current-z3 scripts/test --tests

# Drive the pages in headless Chromium.
test-browser:
    cargo build && npm ci && node --test tests/browser/*.test.mjs

# Drive the language server from headless Neovim.
test-editor:
    cargo build && scripts/test-editor

# Package the VS Code extension as target/induct.vsix.
extension:
    scripts/package-extension

# Accept the snapshots as they now come out.
snapshots:
    INSTA_UPDATE=always scripts/test --test library

# Format, lint and type-check.
lint:
    scripts/lint

# Everything that CI runs.
ci:
    .ci/run

# The long run of the generated systems, modular programs, automata and TLA+ modules.
differential cases="10000":
    INDUCT_CASES={{cases}} scripts/test --release --test differential --test liveness --test modular --test threshold --test tla_generated -- --nocapture

# Compare generated TLA+ modules with TLC. It needs a command `tlc` on the PATH.
tlc modules="2000":
    INDUCT_CASES={{modules}} scripts/test --test tla_generated tlc_agrees -- --ignored --nocapture

# Fuzz each parser. It needs cargo-fuzz and a nightly toolchain.
fuzz seconds="600":
    for parser in ivy mypyvy threshold tla; do scripts/fuzz $parser {{seconds}} || exit; done

# Mutate the code on which a proof rests. It needs cargo-mutants.
mutants *args:
    INDUCT_CASES=10 INSTA_UPDATE=no cargo mutants --timeout 90 {{args}}

# Run benchmarks, as in `just bench --corpus DIR mypyvy ivy`; see docs/performance.md.
bench *args:
    cargo build --release && python3 scripts/bench {{args}}
