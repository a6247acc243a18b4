-- What the tests in neovim.lua share. INDUCT names the binary.
local M = { directory = vim.fn.tempname() .. " modèles", messages = {} }
vim.fn.mkdir(M.directory, "p")

-- The tests use the shipped configuration, which finds `induct` on the PATH.
vim.env.PATH = vim.fn.fnamemodify(vim.env.INDUCT or "target/debug/induct", ":p:h") .. ":" .. vim.env.PATH
vim.env.INDUCT_CACHE_DIR = M.directory .. "/cache"
vim.o.swapfile = false
vim.o.hidden = true
-- Neovim prints the label of each edit.
_G.print = function() end
vim.lsp.handlers["window/showMessage"] = function(_, shown) table.insert(M.messages, shown.message) end
dofile("editors/neovim/induct.lua")

-- Generous, since the machine may be busy. No test is about how long something takes.
local PATIENCE_MS = 120000

function M.expect(condition, seen)
  if not condition then error(vim.inspect(seen), 2) end
end

function M.wait(what, condition)
  if not vim.wait(PATIENCE_MS, condition, 5) then
    error("gave up waiting for " .. what .. ": " .. vim.inspect({ vim.diagnostic.get(), M.messages }), 2)
  end
end

function M.write(name, lines)
  vim.fn.writefile(lines, M.directory .. "/" .. name)
end

function M.open(name, lines)
  if lines then M.write(name, lines) end
  vim.cmd("edit " .. vim.fn.fnameescape(M.directory .. "/" .. name))
  M.wait("the server", function() return M.client() and M.client().initialized end)
  return vim.api.nvim_get_current_buf()
end

function M.client()
  return vim.lsp.get_active_clients()[1]
end

function M.lines(buffer)
  return vim.api.nvim_buf_get_lines(buffer, 0, -1, true)
end

-- The row and the byte column, both from 0, at which `text` first stands.
function M.find(buffer, text)
  for number, line in ipairs(M.lines(buffer)) do
    local column = line:find(text, 1, true)
    if column then return number - 1, column - 1 end
  end
  error("there is no " .. text, 2)
end

function M.replace(buffer, old, new)
  local row, column = M.find(buffer, old)
  vim.api.nvim_buf_set_text(buffer, row, column, row, column + #old, vim.split(new, "\n"))
end

function M.move_to(buffer, text)
  vim.api.nvim_set_current_buf(buffer)
  local row, column = M.find(buffer, text)
  vim.api.nvim_win_set_cursor(0, { row + 1, column })
end

-- Waits until the line that has `text` is marked with a message that matches `pattern`.
function M.marked(buffer, text, pattern)
  local found
  M.wait(pattern .. " at " .. text, function()
    local marks = vim.diagnostic.get(buffer, { lnum = (M.find(buffer, text)) })
    found = vim.tbl_filter(function(mark) return mark.message:find(pattern) end, marks)[1]
    return found
  end)
  return found
end

function M.request(buffer, method, params)
  local answer = assert(M.client().request_sync(method, params, PATIENCE_MS, buffer))
  return answer.result, answer.err
end

-- Asks about the place where `text` begins. Neovim itself turns the cursor into a position.
function M.ask(buffer, method, text)
  M.move_to(buffer, text)
  return M.request(buffer, "textDocument/" .. method, vim.lsp.util.make_position_params())
end

function M.hover(buffer, text)
  return M.ask(buffer, "hover", text).contents.value
end

-- Jumps to the definition, and returns the file's name and the rest of the line from the cursor.
function M.jump(buffer, text)
  vim.lsp.util.jump_to_location(M.ask(buffer, "definition", text)[1], M.client().offset_encoding)
  return vim.fn.expand("%:t"), vim.api.nvim_get_current_line():sub(vim.fn.col("."))
end

function M.labels(items, field)
  return table.concat(vim.tbl_map(function(item) return item[field] end, items), " ")
end

-- Picks a code action from Neovim's own menu.
function M.act(buffer, text, title)
  M.move_to(buffer, text)
  local is_chosen = false
  vim.ui.select = function(items, options, choose)
    for _, item in ipairs(items) do
      if not is_chosen and options.format_item(item):find(title) then
        is_chosen = true
        choose(item)
      end
    end
  end
  vim.lsp.buf.code_action()
  M.wait("the code action " .. title, function() return is_chosen end)
end

return M
