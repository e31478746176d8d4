vim.bo.commentstring = "// %s"
vim.bo.expandtab = true
vim.bo.shiftwidth = 2
vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"

-- One server serves every project.
if not (vim.g.l42_client and vim.lsp.get_client_by_id(vim.g.l42_client)) then
  local start = vim.lsp.start or vim.lsp.start_client
  vim.g.l42_client = start({ name = "l42", cmd = { vim.g.l42_path or "l42", "lsp" } })
end
if vim.g.l42_client then
  vim.lsp.buf_attach_client(0, vim.g.l42_client)
end
