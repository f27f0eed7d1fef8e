-- Copy this file to ~/.config/nvim/plugin/. It needs Neovim 0.7 or later, and `scissors` on the PATH.

local client

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = "*.snip",
  callback = function()
    vim.bo.filetype, vim.bo.commentstring, vim.bo.omnifunc = "scissors", "// %s", "v:lua.vim.lsp.omnifunc"
    local config = { name = "scissors", cmd = { "scissors", "lsp" }, root_dir = vim.fn.getcwd() }
    if vim.lsp.start then
      vim.lsp.start(config)
    else
      client = client or vim.lsp.start_client(config)
      vim.lsp.buf_attach_client(0, client)
    end
    vim.keymap.set("n", "K", vim.lsp.buf.hover, { buffer = true })
    vim.keymap.set("n", "gd", vim.lsp.buf.definition, { buffer = true })
    vim.keymap.set("n", "gra", vim.lsp.buf.code_action, { buffer = true })
  end,
})
