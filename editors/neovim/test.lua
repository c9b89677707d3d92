-- The lines of docs/editors.md, and `rcnt lsp` with Neovim's own client. From the root, with rcnt on the path:
--
--   nvim --headless --clean -n -c "luafile editors/neovim/test.lua"

-- Only there so that a server that never answers does not hang the run.
local PATIENCE_MS = 120000

local SCRIPT = {
  "locations 𝔸;",
  "actions ping;",
  "// Never tires.",
  "proc Pinger = ping.Pinger;",
  "net N = ⟦Pinger⟧@𝔸 + ⟦Pingr⟧@𝔸;",
  "lemma idle: 0 ||_ N = 0;",
}

---@param what string
---@param condition fun(): boolean
local function wait_for(what, condition)
  assert(vim.wait(PATIENCE_MS, condition, 10), "never saw " .. what)
end

---@return string
local function buffer()
  return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), "\n")
end

---@param text string
local function wait_for_text(text)
  wait_for(text, function()
    return buffer():find(text, 1, true) ~= nil
  end)
end

---@param start string
---@return table diagnostic The first whose message starts so.
local function wait_for_diagnostic(start)
  local found
  wait_for(start, function()
    found = vim.tbl_filter(function(diagnostic)
      return vim.startswith(diagnostic.message, start)
    end, vim.diagnostic.get(0))[1]
    return found ~= nil
  end)
  return found
end

---@param word string
local function move_to(word)
  assert(vim.fn.search("\\V" .. word, "cw") > 0, "no " .. word)
end

---@param method string
---@return table result
local function ask_at_cursor(method)
  local replies = vim.lsp.buf_request_sync(0, method, vim.lsp.util.make_position_params(0, "utf-16"), PATIENCE_MS)
  local _, reply = next(replies)
  return assert(reply.result, method .. " gave nothing")
end

---@param title string
local function take_action(title)
  vim.ui.select = function(items, options, choose)
    for _, item in ipairs(items) do
      if vim.startswith(options.format_item(item), title) then
        return choose(item)
      end
    end
  end
  vim.lsp.buf.code_action()
end

local function run()
  local manual = table.concat(vim.fn.readfile("docs/editors.md"), "\n")
  assert(loadstring(manual:match("```lua\n(.-)```")))()
  local path = vim.fn.tempname() .. " é.rcnt"
  vim.fn.writefile(SCRIPT, path)
  vim.cmd("edit " .. vim.fn.fnameescape(path))

  local misspelt = wait_for_diagnostic("unknown name `Pingr`")
  assert(SCRIPT[misspelt.lnum + 1]:sub(misspelt.col + 1, misspelt.end_col) == "Pingr", vim.inspect(misspelt))
  move_to("Pingr")
  take_action("Change `Pingr`")
  wait_for_text("net N = ⟦Pinger⟧@𝔸 + ⟦Pinger⟧@𝔸;")
  wait_for_diagnostic("proved")

  move_to("Pinger⟧@𝔸;")
  assert(ask_at_cursor("textDocument/hover").contents.value:find("Never tires.", 1, true))
  assert(ask_at_cursor("textDocument/definition")[1].range.start.line == 3)

  move_to("idle")
  take_action("Fill in the `by` list")
  wait_for_text("lemma idle: 0 ||_ N = 0 by LM3;")
  vim.api.nvim_buf_set_lines(0, 5, 6, true, { "lemma idle: 0 ||_ N + 0 | N = 0 by LM3, S3;" })
  wait_for_diagnostic("proved by LM3, S3")
  take_action("Replace `by` with the derivation")
  wait_for_text("qed")

  vim.cmd("silent write")
  local report = vim.fn.system({ "rcnt", "check", path })
  assert(vim.v.shell_error == 0, report)
end

local has_passed, failure = xpcall(run, debug.traceback)
io.stdout:write(has_passed and "Neovim: 1 passed, 0 failed\n" or failure .. "\n" .. buffer() .. "\n")
vim.cmd(has_passed and "qall!" or "cquit")
