-- Tests `induct lsp` through Neovim's client. From the root: nvim --headless --clean -c "luafile tests/editor/neovim.lua"
local editor = dofile("tests/editor/support.lua")
local expect, marked, open, replace = editor.expect, editor.marked, editor.open, editor.replace
local PROVED = "^proved$"

local tests = {}
local function test(name, body) table.insert(tests, { name = name, body = body }) end
local function spec(name) return vim.fn.readfile("specs/" .. name) end

local function lock_server_with_safety_alone()
  return vim.tbl_filter(function(line) return not line:find("^invariant") end, spec("lock_server.pyv"))
end

test("an unsaved edit to one conjecture of Chord gets new verdicts, and a CTI on hover", function()
  local chord = open("chord.pyv", spec("chord.pyv"))
  marked(chord, "[connected]", PROVED)
  local start = vim.loop.hrtime()
  replace(chord, "!a(X) -> !s2(X, Y)", "!a(X) -> s2(X, Y)")
  local mark = marked(chord, "[inactive_has_no_s2]", "^refuted")
  local own = (vim.loop.hrtime() - start) / 1e6
  marked(chord, "[origin_is_active]", "^holds if the other claims do$")
  local all = (vim.loop.hrtime() - start) / 1e6
  io.stdout:write(("the edited conjecture had its verdict after %d ms, and all of Chord after %d ms\n"):format(own, all))
  expect(mark.severity == vim.diagnostic.severity.ERROR, mark)
  expect(vim.tbl_isempty(vim.tbl_filter(function(it) return it.message:find(PROVED) end, vim.diagnostic.get(chord))))
  local hover = editor.hover(chord, "inactive_has_no_s2")
  expect(hover:find("elements: %d node") and hover:find("fails at: X = node"), hover)
  replace(chord, "!a(X) -> s2(X, Y)", "!a(X) -> !s2(X, Y)")
  marked(chord, "[inactive_has_no_s2]", PROVED)
end)

test("the claim that is edited gets its verdict before the others", function()
  local chord = open("first.pyv", spec("chord.pyv"))
  marked(chord, "[connected]", PROVED)
  local first
  local publish = vim.lsp.handlers["textDocument/publishDiagnostics"]
  vim.lsp.handlers["textDocument/publishDiagnostics"] = function(problem, params, ...)
    first = first or (#params.diagnostics > 0 and params.diagnostics)
    publish(problem, params, ...)
  end
  replace(chord, "!a(X) -> !s2(X, Y)", "s2(X, Y) -> a(X)")
  editor.wait("a verdict", function() return first end)
  vim.lsp.handlers["textDocument/publishDiagnostics"] = publish
  expect(#first == 1 and first[1].range.start.line == editor.find(chord, "[inactive_has_no_s2]"), first)
  -- It assumes the others, which are not proved yet.
  expect(not first[1].message:find(PROVED), first)
  marked(chord, "[inactive_has_no_s2]", PROVED)
end)

test("one code action takes the lock server from its safety property to a proof", function()
  local lock = open("lock.pyv", lock_server_with_safety_alone())
  marked(lock, "[mutex]", "^refuted: `acquire` does not preserve")
  editor.act(lock, "[mutex]", "Infer")
  marked(lock, "[mutex]", PROVED)
  expect(vim.deep_equal(vim.fn.readfile(editor.directory .. "/lock.pyv"), lock_server_with_safety_alone()))
  vim.cmd("silent write")
  expect(vim.fn.system({ "induct", "check", "--no-cache", vim.fn.expand("%:p") }):find("proved for every size"))
end)

test("so does excluding one CTI after another, and each has a picture", function()
  local lock = open("steps.pyv", lock_server_with_safety_alone())
  marked(lock, "[mutex]", "^refuted")
  editor.act(lock, "[mutex]", "picture")
  editor.wait("the picture", function() return #editor.messages > 0 end)
  local page = table.concat(vim.fn.readfile(vim.uri_to_fname(table.remove(editor.messages):match("file://.*"))))
  expect(page:find("consecution/mutex/acquire", 1, true))

  for _ = 1, 20 do
    local worst = vim.diagnostic.get(lock, { severity = vim.diagnostic.severity.ERROR })[1]
    if not worst then break end
    local length = #editor.lines(lock)
    editor.act(lock, editor.lines(lock)[worst.lnum + 1], "excludes the CTI")
    editor.wait("a conjecture", function() return #editor.lines(lock) == length + 1 end)
    marked(lock, editor.lines(lock)[length + 1], ".")
    editor.wait("every verdict", function() return #vim.diagnostic.get(lock) == length + 2 - #lock_server_with_safety_alone() end)
  end
  marked(lock, "[mutex]", PROVED)
end)

test("inference shows a real bug on the claim that it breaks", function()
  local lock = open("bug.pyv", spec("broken/lock_server_grants_twice.pyv"))
  marked(lock, "[one_borrower]", "^refuted")
  editor.act(lock, "[one_borrower]", "Infer")
  editor.wait("the warning", function() return #editor.messages > 0 end)
  local warning = table.remove(editor.messages)
  expect(editor.hover(lock, "[" .. warning:match("`(.-)`") .. "]"):find("step 1: ask"), warning)
end)

local WIDE = {
  "#lang ivy1.7",
  "# Привет, 世界 🦀",
  "type node",
  'attribute note = "é🦀世" relation up(N:node)',
  'action boot(n:node) = { up(n) := true } attribute other = "🦀🦀" invariant [any] up(A) | ~up(A)',
  "export boot",
}

test("places are right after characters of every width", function()
  local wide = open("锁 é.ivy", WIDE)
  marked(wide, "[any]", PROVED)
  expect(select(2, editor.jump(wide, "up(A) |")) == "up(N:node)")
  expect(editor.hover(wide, "A) |"):find("A: node"))
  replace(wide, "~up(A)", "~upp(A)")
  local mark = marked(wide, "upp", "upp")
  expect(editor.lines(wide)[mark.lnum + 1]:sub(mark.col + 1, mark.end_col) == "upp(A)", mark)
end)

local function navigates(lock)
  expect(select(2, editor.jump(lock, "asking(c)")):find("^asking%(client%)"))
  expect(editor.hover(lock, "holds(A)"):find("mutable holds(client): bool", 1, true))
  expect(editor.hover(lock, "c)"):find("client"))
  local outline = editor.labels(editor.ask(lock, "documentSymbol", "sort"), "name")
  expect(outline:find("^client free asking .* grant .* mutex has_lock"), outline)
  expect(editor.labels(editor.ask(lock, "completion", "holds(A)"), "label"):find("returning"))
end

test("definitions, sorts, the outline and completion work with an error, even one that was there from the start", function()
  local lock = open("names.pyv", spec("lock_server.pyv"))
  navigates(lock)
  replace(lock, "sort client", "sort client\n\ninvariant [unfinished] holds(C) & gran &\n")
  editor.wait("the error", function() return #vim.diagnostic.get(lock, { severity = 1 }) > 0 end)
  navigates(lock)
  expect(select(2, editor.jump(lock, "holds(C) & gran")):find("^holds%(client%)"))
  navigates(open("born_broken.pyv", editor.lines(lock)))
end)

test("a sort error is shown at its place, and takes every verdict away", function()
  local lock = open("sorts.pyv", spec("lock_server.pyv"))
  marked(lock, "[mutex]", PROVED)
  replace(lock, "has_lock(C) -> !free", "has_lock(free) -> !free")
  marked(lock, "has_lock(free)", "client")
  expect(#vim.diagnostic.get(lock) == 1, vim.diagnostic.get(lock))
end)

test("an unsaved edit to an included file changes the verdicts of its includer", function()
  editor.write("parts.ivy", { "#lang ivy1.7", "# état", "relation up(N:node)", "after init { up(N) := false }" })
  local main = open("main.ivy", { "#lang ivy1.7", "type node", "include parts", "invariant [down] ~up(N)" })
  marked(main, "[down]", PROVED)
  expect(editor.jump(main, "up(N)") == "parts.ivy")
  local parts = vim.api.nvim_get_current_buf()
  replace(parts, "false", "true")
  marked(main, "[down]", "does not hold at first")
  -- On its own the file lacks a sort, which is no fault of its.
  expect(#vim.diagnostic.get(parts) == 0, vim.diagnostic.get(parts))
  expect(editor.jump(parts, "node)") == "main.ivy")

  replace(parts, "true", "maybe")
  marked(parts, "maybe", "maybe")
  marked(main, "#lang", "parts.ivy:4")
  vim.cmd("bdelete! " .. parts)
  marked(main, "[down]", PROVED)
end)

test("a hard claim keeps no other waiting, and an edit ends the work on it", function()
  local hard = open("hard.pyv", {
    "sort t",
    "immutable function next(t): t",
    "immutable constant zero: t",
    "zerostate theorem [easy] next(X) = zero -> zero = next(X)",
    "zerostate theorem [endless] (forall X, Y. next(X) = next(Y) -> X = Y) -> exists X. next(X) = zero",
  })
  marked(hard, "[easy]", "^holds")
  marked(hard, "[endless]", "still being checked")
  replace(hard, "-> exists X. next(X) = zero", "-> true")
  marked(hard, "[endless]", PROVED)
end)

test("threshold automata are served too", function()
  local sound = open("sound.ta", spec("broadcast/byz_a.ta"))
  marked(sound, "unforgeability:", PROVED)
  expect(editor.labels(editor.ask(sound, "documentSymbol", "unforgeability:"), "name"):find("unforg"))
  expect(editor.hover(sound, "T >"):find("T: parameter"))
  local flawed = open("flawed.ta", spec("broadcast/byz_b.ta"))
  marked(flawed, "unforgeability:", "^refuted")
end)

local LENDING = vim.fn.readfile("tests/fixtures/Lending.tla")

local function navigates_module(module)
  expect(select(2, editor.jump(module, "Acquire(c) \\/")) == "Acquire(c) ==")
  expect(editor.hover(module, "Release(c)"):find("Release(c)", 1, true))
  local outline = editor.labels(editor.ask(module, "documentSymbol", "Init"), "name")
  expect(outline:find("^Client free granted holders vars Init Grant .* Mutex Safe"), outline)
  expect(editor.labels(editor.ask(module, "completion", "Mutex"), "label"):find("holders"))
end

test("a TLA+ theorem shows its CTI, and code actions prove it", function()
  local module = open("Lending.tla", LENDING)
  marked(module, "THEOREM", "^unknown")
  local hover = editor.hover(module, "THEOREM")
  expect(hover:find("counterexample to induction") and hover:find("step 1: Acquire"), hover)
  editor.act(module, "THEOREM", "excludes the CTI")
  editor.wait("a conjecture", function() return #editor.lines(module) == #LENDING + 1 end)
  editor.wait("the old verdict to go", function() return #vim.diagnostic.get(module) == 0 end)
  marked(module, "THEOREM", "^unknown")
  editor.act(module, "THEOREM", "Infer")
  marked(module, "THEOREM", PROVED)
  replace(module, "free' = FALSE", "free' = TRUE")
  marked(module, "THEOREM", "^refuted")
  expect(editor.hover(module, "THEOREM"):find("initial state"))
end)

test("TLA+ has names and types, and keeps its names under an error", function()
  local module = open("Lending.tla", LENDING)
  navigates_module(module)
  expect(editor.hover(module, "holders'"):find("holders \\subseteq", 1, true), editor.hover(module, "holders'"))
  expect(select(2, editor.jump(module, "a = b")):find("^a, b"))
  expect(editor.labels(editor.ask(module, "completion", "a = b"), "label"):find("Cardinality.* a b"))
  replace(module, "granted = {}", "grantd = {}")
  marked(module, "grantd", "`grantd` is not defined")
  navigates_module(module)

  -- Without `Init` the configuration does not load either, so only the syntax can tell the names.
  replace(module, "grantd = {}", "granted = {")
  local broken = editor.lines(module)
  vim.cmd("bdelete!")
  editor.write("Lending.cfg", { "INIT Init", "NEXT Next", "INVARIANT Mutex" })
  module = open("Lending.tla", broken)
  editor.wait("the error", function() return #vim.diagnostic.get(module, { severity = 1 }) > 0 end)
  navigates_module(module)
  vim.fn.delete(editor.directory .. "/Lending.cfg")
end)

test("a module follows unsaved edits to those that it uses, and its saved configuration", function()
  editor.write("Counter.tla", {
    "---- MODULE Counter ----",
    "EXTENDS Naturals",
    "VARIABLE n",
    "(* 世界 🦀 *) Spec ≜ n = 1 ∧ □[n' = n + 1]_n",
    "====",
  })
  local main = open("Main.tla", {
    "---- MODULE Main ----",
    "EXTENDS Naturals",
    "VARIABLE n",
    "C == INSTANCE Counter",
    "Spec == C!Spec",
    "Small == n \\in 1..n /\\ n < 3",
    "THEOREM Positive == Spec => [](n \\in Nat /\\ n > 0)",
    "THEOREM Plain == 1 + 1 = 2",
    "====",
  })
  marked(main, "Positive", PROVED)
  marked(main, "Plain", "^ignored")
  local function start_of_completion(before)
    local row, column = editor.find(main, before)
    local position = { line = row, character = column + #before }
    local document = { uri = vim.uri_from_bufnr(main) }
    local items = editor.request(main, "textDocument/completion", { textDocument = document, position = position })
    return before:sub(items[1].textEdit.range.start.character - column + 1)
  end
  expect(start_of_completion("C!Sp") == "C!Sp" and start_of_completion("1..n") == "n")

  local config = open("Main.cfg", {})
  vim.api.nvim_buf_set_lines(config, 0, -1, true, { "SPECIFICATION Spec", "INVARIANT Small" })
  vim.cmd("silent write")
  marked(main, "Small", "^refuted")
  marked(main, "Positive", PROVED)

  editor.move_to(main, "C!Spec")
  vim.cmd("normal! 3l")
  local place = editor.request(main, "textDocument/definition", vim.lsp.util.make_position_params())[1]
  vim.lsp.util.jump_to_location(place, editor.client().offset_encoding)
  expect(vim.api.nvim_get_current_line():sub(vim.fn.col(".")):find("^Spec ≜"))
  replace(vim.api.nvim_get_current_buf(), "n = 1", "n = 0")
  marked(main, "Positive", "^refuted")
end)

test("bad requests are refused, and the server then ends cleanly", function()
  local lock = open("last.pyv", spec("lock_server.pyv"))
  local document = vim.lsp.util.make_text_document_params()
  local function code(method, params) return (select(2, editor.request(lock, method, params)) or {}).code end
  expect(code("textDocument/rename", { textDocument = document }) == -32601)
  expect(code("textDocument/hover", { textDocument = document, position = "here" }) == -32602)
  expect(code("workspace/executeCommand", { command = "induct.infer", arguments = { 1 } }) == -32602)
  expect(code("textDocument/completion", { textDocument = document, position = { line = 9999, character = 9999 } }) == nil)
  marked(lock, "[mutex]", PROVED)
  local everything = { start = { line = 0, character = 0 }, ["end"] = { line = 999, character = 0 } }
  local hints = editor.request(lock, "textDocument/inlayHint", { textDocument = document, range = everything })
  expect(editor.labels(hints, "label") == ("✓ proved "):rep(4):sub(1, -2), hints)

  local status
  editor.client().config.on_exit = function(exit_code) status = exit_code end
  editor.client().stop()
  editor.wait("the end", function() return status end)
  expect(status == 0, status)
end)

local failed = 0
for _, it in ipairs(tests) do
  local passed, problem = xpcall(it.body, debug.traceback)
  io.stdout:write(passed and "ok: " or "FAILED: ", it.name, "\n", passed and "" or problem .. "\n")
  failed = failed + (passed and 0 or 1)
  vim.cmd("silent %bwipeout!")
end
io.stdout:write(("%d passed, %d failed\n"):format(#tests - failed, failed))
vim.cmd(failed == 0 and "qall!" or "cquit!")
