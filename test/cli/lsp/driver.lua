-- Runs each line of standard input as Lua, and answers with a line of JSON.
messages, questions, choice = {}, {}, 0
vim.notify = function(text) table.insert(messages, text) end
vim.fn.inputlist = function(lines)
  table.insert(questions, table.concat(lines, '\n'))
  return choice
end

function await(condition)
  assert(vim.wait(20000, condition, 20), 'Waited in vain. Messages: ' .. table.concat(messages, '\n'))
end

function client() return vim.lsp.get_active_clients()[1] end

function request(method, params)
  local answer = assert(client().request_sync(method, params, 20000, vim.api.nvim_get_current_buf()))
  assert(not answer.err, vim.inspect(answer.err))
  return answer.result
end

function ask_at(method, line, character)
  return request(method, { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = line, character = character } })
end

function run_lens(number)
  vim.lsp.codelens.refresh()
  await(function() return #vim.lsp.codelens.get(0) == 3 end)
  local select = vim.ui.select
  vim.ui.select = function(lenses, _, choose) choose(lenses[number]) end
  vim.api.nvim_win_set_cursor(0, { 1, 0 })
  vim.lsp.codelens.run()
  vim.ui.select = select
end

for line in io.lines() do
  -- Reading blocks the editor, which now catches up with its server.
  vim.wait(10)
  local ok, value = pcall(function() return assert(loadstring(vim.fn.json_decode(line)))() end)
  io.stdout:write(vim.fn.json_encode({ ok = ok, value = value }), '\n')
  io.stdout:flush()
end
vim.cmd('qall!')
