-- Copy this file to ~/.config/nvim/plugin/. It works with Neovim 0.7 and later.
vim.filetype.add({ extension = { ivy = "ivy", pyv = "mypyvy", ta = "threshold", tla = "tla" } })

local config = { name = "induct", cmd = { "induct", "lsp" }, flags = { debounce_text_changes = 50 } }
local client

vim.api.nvim_create_autocmd({ "BufReadPost", "BufNewFile" }, {
  pattern = { "*.ivy", "*.pyv", "*.ta", "*.tla" },
  callback = function(event)
    -- One server has all the buffers, so that it sees unsaved changes to included files.
    if not (client and vim.lsp.get_client_by_id(client)) then
      client = (vim.lsp.start or vim.lsp.start_client)(config)
    end
    if client then
      vim.lsp.buf_attach_client(event.buf, client)
      vim.bo[event.buf].omnifunc = "v:lua.vim.lsp.omnifunc"
    end
  end,
})

-- A TLA+ module is checked again when its configuration is saved.
vim.api.nvim_create_autocmd("BufWritePost", {
  pattern = "*.cfg",
  callback = function(event)
    for _, running in ipairs((vim.lsp.get_clients or vim.lsp.get_active_clients)()) do
      if running.id == client then
        local changes = { { uri = vim.uri_from_bufnr(event.buf), type = 2 } }
        running.rpc.notify("workspace/didChangeWatchedFiles", { changes = changes })
      end
    end
  end,
})
