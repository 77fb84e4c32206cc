-- Lets a Neovim plugin manager install this repository as it is. The plugin is in editors/nvim.
local checkout = vim.fs.dirname(vim.fs.dirname(debug.getinfo(1, "S").source:sub(2)))
local plugin = vim.fs.joinpath(checkout, "editors", "nvim")
vim.opt.runtimepath:append(plugin)
dofile(vim.fs.joinpath(plugin, "plugin", "nomlens.lua"))
