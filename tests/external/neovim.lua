-- Does in the open buffer what a user would, and prints what Neovim then shows.
-- The variable L42_ACTION names one of `actions`.

---@param what string
---@param is_done fun(): boolean
local function await(what, is_done)
  assert(vim.wait(300000, is_done, 10), "gave up waiting for " .. what)
end

---@param keys string
local function press(keys)
  vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(keys, true, false, true), "x", false)
end

---@param buffer integer
---@return string
local function text_of(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), "\n")
end

local published = 0
local show_diagnostics = vim.lsp.handlers["textDocument/publishDiagnostics"]
vim.lsp.handlers["textDocument/publishDiagnostics"] = function(...)
  show_diagnostics(...)
  published = published + 1
end

---@param keys string
---@return string
local function diagnostics_after(keys)
  local before = published
  press(keys)
  await("diagnostics", function() return published > before end)
  local lines = {}
  for _, found in ipairs(vim.diagnostic.get(0)) do
    table.insert(lines, string.format("%d:%d %s", found.lnum + 1, found.col + 1, found.message))
  end
  return "[" .. table.concat(lines, "\n") .. "]"
end

---@type table<string, fun(): string>
local actions = {}

function actions.diagnostics()
  return diagnostics_after("/%start<CR>lcwstrat<Esc>") .. "\n" .. diagnostics_after("bcwstart<Esc>")
end

function actions.hover()
  press("/start.norm/e<CR>")
  vim.lsp.buf.hover()
  await("the hover", function() return #vim.api.nvim_list_wins() > 1 end)
  return text_of(vim.api.nvim_win_get_buf(vim.api.nvim_list_wins()[2]))
end

function actions.definition()
  press("/start.norm/e<CR>")
  local from = vim.fn.line(".")
  vim.lsp.buf.definition()
  await("the jump", function() return vim.fn.line(".") ~= from end)
  return vim.fn.expand("%:t") .. ": " .. vim.fn.getline(".")
end

function actions.completion()
  press("/Debug<CR>Ostart.wi<Esc>")
  local position = { line = vim.fn.line(".") - 1, character = vim.fn.col(".") }
  local request = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = position }
  local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/completion", request, 300000))
  local details = {}
  for _, item in ipairs(answer.result) do
    if vim.startswith(item.label, "wi") then
      table.insert(details, item.detail)
    end
  end
  table.sort(details)
  return table.concat(details, "\n")
end

function actions.outline()
  vim.lsp.buf.document_symbol()
  ---@return table[]
  local function entries()
    return vim.list_extend(vim.fn.getqflist(), vim.fn.getloclist(0))
  end
  await("the outline", function() return #entries() > 0 end)
  return table.concat(vim.tbl_map(function(entry) return entry.text end, entries()), "\n")
end

function actions.formatting()
  press([[:%s/^ \+//<CR>:%s/ = /=/<CR>]])
  assert(vim.fn.search("^Main=(") > 0)
  if vim.lsp.buf.format then
    vim.lsp.buf.format({ timeout_ms = 300000 })
  else
    vim.lsp.buf.formatting_sync(nil, 300000)
  end
  return text_of(0) .. "\n"
end

function actions.highlighting()
  press("/Debug<CR>f\"l")
  return vim.fn.synIDattr(vim.fn.synIDtrans(vim.fn.synID(vim.fn.line("."), vim.fn.col("."), 1)), "name")
end

local succeeded, result = pcall(function()
  await("the first diagnostics", function() return published > 0 end)
  return actions[vim.env.L42_ACTION]()
end)
io.stdout:write(result)
vim.cmd(succeeded and "qall!" or "cquit!")
