-- Proves the open file by code actions alone, with Neovim's own client, and saves it.

local function await(what, condition)
  assert(vim.wait(120000, condition, 20), "gave up waiting for " .. what)
end

local function request(method, parameters)
  return vim.lsp.buf_request_sync(0, method, parameters, 120000)[1].result
end

local function goals()
  request("scissors/whenChecked", { textDocument = vim.lsp.util.make_text_document_params() })
  return vim.diagnostic.get(0)
end

local function act(title)
  local goal, tick = goals()[1], vim.b.changedtick
  assert(goal.severity == vim.diagnostic.severity.INFO, goal.message)
  vim.api.nvim_win_set_cursor(0, { goal.lnum + 1, goal.col })
  vim.ui.select = function(items, options, choose)
    choose(vim.tbl_filter(function(item) return options.format_item(item) == title end, items)[1])
  end
  vim.lsp.buf.code_action()
  await(title, function() return vim.b.changedtick ~= tick end)
end

local function test()
  await("the goals", function() return #vim.diagnostic.get(0) == 3 end)
  for _, title in ipairs({
    "Induct on n", "Close with ✂", "Close with ✂",
    "Search for a proof",
    "Induct on n", "Use add_zero m", "Close with ✂", "Use add_succ m k", "Close with ✂",
  }) do
    act(title)
  end
  assert(#goals() == 0)
  vim.cmd("write")

  vim.fn.search([[add_comm k]])
  local hover = request("textDocument/hover", vim.lsp.util.make_position_params()).contents.value
  assert(hover:find("Addition is commutative.", 1, true) and hover:find("⊢", 1, true), hover)
  vim.fn.search("+")
  vim.lsp.buf.definition()
  await("the library", function() return vim.fn.expand("%:t") == "core.snip" end)
  assert(vim.fn.getline("."):find("^infix"))
end

local passed, reason = pcall(test)
io.stdout:write(passed and "neovim: passed\n" or reason .. "\n")
vim.cmd(passed and "quitall!" or "cquit")
