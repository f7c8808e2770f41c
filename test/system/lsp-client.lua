-- Drives `instar lsp` through Neovim's own client, and prints what came of it as JSON.
local id = vim.lsp.start_client({ cmd = { vim.env.NODE, vim.env.INSTAR, "lsp" }, root_dir = vim.fn.getcwd() })
vim.cmd("edit song.iasm")
vim.lsp.buf_attach_client(0, id)
local seen = {}

local function await(what, check)
  assert(vim.wait(60000, check, 20), "no " .. what)
end

await("mistake", function() return #vim.diagnostic.get(0) > 0 end)
local mistake = vim.diagnostic.get(0)[1]
seen.mistake = { line = mistake.lnum, column = mistake.col, message = mistake.message }

vim.fn.search("cutof")
vim.cmd("normal! e")
local offers = vim.lsp.buf_request_sync(0, "textDocument/completion", vim.lsp.util.make_position_params(), 60000)
seen.completions = vim.tbl_map(function(item) return item.label end, offers[id].result)
vim.cmd("normal! af")
await("end to the mistake", function() return #vim.diagnostic.get(0) == 0 end)

vim.fn.search("dark", "b")
vim.lsp.buf.definition()
await("jump", function() return vim.fn.expand("%:t") ~= "song.iasm" end)
seen.definition = { file = vim.fn.expand("%:t"), line = vim.fn.getline(".") }

vim.lsp.buf_attach_client(0, id)
vim.lsp.buf.rename("warm")
await("rename", function() return vim.fn.getline("."):find("warm") end)
vim.cmd("silent wall")
io.stdout:write(vim.fn.json_encode(seen))
vim.cmd("quitall!")
