;;; scissors-mode.el --- Edit Scissors programs and proofs  -*- lexical-binding: t -*-

;;; Commentary:

;; Load this file from your init file.  It needs Eglot, and `scissors' on the PATH.

;;; Code:

(require 'eglot)

(defconst scissors-keywords
  '("and" "arith" "as" "by" "calc" "cotype" "else" "exists" "forall" "fun" "if" "import" "in" "infix" "let" "match"
    "measure" "pack" "partial" "rec" "restore" "save" "show" "shred" "then" "type" "when" "where" "with"))

;;;###autoload
(define-derived-mode scissors-mode prog-mode "Scissors"
  "Major mode for Scissors programs and proofs."
  (dolist (entry '((?\( . "()1n") (?\) . ")(4n") (?* . ". 23n") (?' . "_") (?\\ . ".") (?\n . "> b")))
    (modify-syntax-entry (car entry) (cdr entry)))
  (setq-local comment-start "// "
              syntax-propertize-function (syntax-propertize-rules ("\\(/\\)/" (1 "< b")))
              font-lock-defaults `((,(regexp-opt scissors-keywords 'symbols)
                                    ("\\_<[[:upper:]]\\w*" . font-lock-type-face))))
  (eglot-ensure))

(add-to-list 'auto-mode-alist '("\\.snip\\'" . scissors-mode))
(add-to-list 'eglot-server-programs '(scissors-mode "scissors" "lsp"))

(provide 'scissors-mode)
;;; scissors-mode.el ends here
