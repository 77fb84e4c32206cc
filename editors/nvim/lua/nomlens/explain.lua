-- The split that shows a query's derivation.
local M = {}

local NAME = "nomlens://explanation"

---@return integer
local function scratch_buffer()
  local buffer = vim.fn.bufnr("^" .. NAME .. "$")
  if buffer == -1 then
    buffer = vim.api.nvim_create_buf(false, true)
    vim.api.nvim_buf_set_name(buffer, NAME)
    vim.bo[buffer].bufhidden = "wipe"
    vim.bo[buffer].modeline = false
    vim.keymap.set("n", "q", "<Cmd>close<CR>", { buffer = buffer, desc = "Close the explanation" })
  end
  return buffer
end

---@param text string
local function display(text)
  local buffer = scratch_buffer()
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, vim.split(text, "\r?\n", { trimempty = true }))
  vim.bo[buffer].modifiable = false
  if vim.fn.bufwinid(buffer) == -1 then
    local window = vim.api.nvim_open_win(buffer, false, { split = "below", style = "minimal" })
    vim.wo[window].wrap = false
  end
end

--- Explains the query at `place`, or else at the cursor.
---@param place lsp.TextDocumentPositionParams?
function M.show(place)
  local client = require("nomlens.server").client(0)
  if not client then
    return
  end
  place = place or vim.lsp.util.make_position_params(0, client.offset_encoding)
  client:request("nomlens/explain", place, function(failure, result)
    if failure then
      vim.notify("nomlens: " .. failure.message, vim.log.levels.ERROR)
    elseif result then
      display(result.text)
    else
      vim.notify("nomlens: there is no query on this line")
    end
  end, 0)
end

return M
