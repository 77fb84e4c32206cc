-- `:checkhealth nomlens`
local server = require("nomlens.server")
local treesitter = require("nomlens.treesitter")

local M = {}

local function check_server()
  local configured = vim.lsp.config.nomlens.cmd
  local program = type(configured) == "table" and configured[1] or server.find()
  if not program or vim.fn.executable(program) == 0 then
    return vim.health.error("the server was not found", server.advice)
  end
  local result = vim.system({ program, "--version" }, { text = true }):wait(5000)
  if result.code == 0 then
    vim.health.ok(("%s at %s"):format(vim.trim(result.stdout), program))
  else
    vim.health.error(program .. " does not run: " .. result.stderr, server.advice)
  end
end

---@param language string
local function check_parser(language)
  treesitter.prepare(language)
  vim.wait(60000, function()
    return treesitter.state[language] ~= "building"
  end)
  local state = treesitter.state[language]
  if state == "ready" then
    vim.health.ok(("the %s parser is built"):format(language))
  else
    vim.health.warn(("no %s parser: %s"):format(language, state), "Only the server's highlighting will show.")
  end
end

function M.check()
  vim.health.start("nomlens")
  if vim.fn.has("nvim-0.11") == 0 then
    return vim.health.error("nomlens needs Neovim 0.11 or later")
  end
  check_server()
  for _, language in ipairs(treesitter.languages) do
    check_parser(language)
  end
end

return M
