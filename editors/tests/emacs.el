;;; emacs.el --- Drive the server with Eglot  -*- lexical-binding: t -*-

;;; Commentary:

;; Proves the file in SCISSORS_FILE by code actions, renames a lemma, formats the file and saves it.

;;; Code:

(require 'ert)
(require 'scissors-mode)

(defun scissors-test-diagnostics ()
  "Send the buffer's changes, and give its diagnostics once they are all there."
  (eglot--signal-textDocument/didChange)
  (jsonrpc-request (eglot-current-server) :scissors/whenChecked
                   (list :textDocument (eglot--TextDocumentIdentifier)) :timeout 120)
  (flymake-start)
  (sort (flymake-diagnostics) (lambda (a b) (< (flymake-diagnostic-beg a) (flymake-diagnostic-beg b)))))

(defun scissors-test-act (title)
  "Choose the action called TITLE at the first diagnostic."
  (goto-char (flymake-diagnostic-beg (car (scissors-test-diagnostics))))
  (cl-letf (((symbol-function 'completing-read) (lambda (&rest _) title))
            (last-nonmenu-event 0))
    (eglot-code-actions (point) (point) nil t)))

(ert-deftest scissors-proves-by-code-actions ()
  (find-file (getenv "SCISSORS_FILE"))
  (should (eq major-mode 'scissors-mode))
  (let ((eglot-sync-connect 120))
    (run-hooks 'post-command-hook))
  (should (string-match-p "⊢ n \\+ 0 ≡ n" (flymake-diagnostic-text (car (scissors-test-diagnostics)))))
  (let ((eglot-confirm-server-initiated-edits nil))
    (mapc #'scissors-test-act
          '("Induct on n" "Close with ✂" "Close with ✂" "Induct on n" "Close with ✂" "Close with ✂"
            "Induct on n" "Use add_zero m" "Close with ✂" "Use add_succ m k" "Close with ✂"))
    (should-not (scissors-test-diagnostics))
    (goto-char (point-min))
    (search-forward "rec add_z")
    (eglot-rename "zero_right"))
  (should (= 3 (how-many "zero_right" (point-min))))
  (eglot--signal-textDocument/didChange)
  (eglot-format-buffer)
  (save-buffer)
  (eglot-shutdown (eglot-current-server)))

;;; emacs.el ends here
